use std::collections::BTreeSet;

use fastrand::Rng;
use proptest::prelude::{Just, Strategy, any, prop_oneof};
use proptest::sample::Index;

use super::*;
use crate::check::judgement::find_flaw;
use crate::consistency::{Method, Options, run};
use crate::formula::{Formula, Verdict};
use crate::qcsp::testing::{EXAMPLE, Shape, parse, source};
use crate::testing::{for_all, seeds};

fn written(instance: &Instance) -> String {
    let mut text = Vec::new();
    write(instance, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn searched(instance: &Instance) -> bool {
    run(instance, &Options::new(Method::Search)).unwrap().verdict == Verdict::True
}

#[test]
fn what_is_written_reads_back_as_the_same_tree() {
    let odd = "sentence (true & (true & true)) & exists true:point, exists:point . true < exists & exists != true";
    let reads_back = |instance: Instance| assert_eq!(parse(&written(&instance)), instance);
    [EXAMPLE, odd, "sentence true"].map(parse).into_iter().for_each(reads_back);
    for shape in [Shape::TREE, Shape::PRENEX, Shape::CSP, Shape::CLAUSE_TREE, Shape::QBF] {
        for_all(200, seeds(), |seed| reads_back(shape.instance(seed)));
    }
}

#[test]
fn what_looks_like_a_range_is_one_element_only_where_the_file_shows_that() {
    let read = |text: String| super::read(crate::Source::from_bytes("f", text + "\nsentence true"));
    let sort = read("sort t = -3..-1 x 1..2 -7".into()).unwrap().0.structure.sorts.pop().unwrap();
    assert_eq!(sort.elements().join(" "), "-3 -2 -1 x 1 2 -7");
    for elements in ["0 1 .. 9", "a..z", "[1...9]", "1-9", "3..1"] {
        let message = read(format!("sort t = {elements}")).unwrap_err().to_string();
        assert!(message.contains("`1..9`"), "{message}");
    }
    let message = read("qcsp 1 sort t = 1..9 relation R(t) = (3)".into()).unwrap_err().to_string();
    assert!(message.ends_with("where `..` is part of a name"), "{message}");
    for text in ["qcsp 1 sort t = 1..9 x", "sort t = 1..9 10..20 relation R(t) = not (10..20)"] {
        let (instance, warning) = read(text.into()).unwrap();
        assert_eq!(instance.structure.sorts.last().unwrap().elements().len(), 2);
        assert!(warning.unwrap().ends_with("`1..9` is the name of one element, and no range"));
    }
    assert_eq!(read("sort t = 0.5 1.5".into()).unwrap().1, None);
}

#[test]
fn errors_name_the_place_and_the_cause() {
    let start = "sort s = a b\nrelation R(s, s) = (a, b)\n";
    let circuit = "exists(x, y)\noutput(g)\n";
    for (text, message) in [
        (format!("{start}sentence exists x:s . R(x, y)"), "3:28: no quantifier binds `y`"),
        (format!("{start}sentence (exists x:s . true) & R(x, x)"), "3:34: no quantifier binds `x`"),
        (format!("{start}sentence exists x:s . R(x)"), "3:23: `R` has arity 2, not 1"),
        (
            format!("{start}sentence exists x:set . R(x, x)"),
            "3:27: `x` has sort `set`, but `R` takes `s`",
        ),
        (
            format!("{start}sentence forall x:point . x < x"),
            "3:19: a variable of an infinite sort must be",
        ),
        (format!("{start}sentence exists x:set . x < x"), "3:27: `<` is not built in for `x`"),
        (format!("{start}sentence (true"), "3:15: expected `&` or `)`, found the end"),
        (format!("{start}sentence true | true"), "3:15: unexpected character '|'"),
        (format!("{start}relation Q(s) = (c)"), "3:18: `c` is not an element of sort `s`"),
        (format!("{start}relation Q(s) = (a, b)"), "3:17: the tuple has length 2"),
        (format!("{start}sort t =\r\nsentence true"), "3:6: sort `t` has no elements"),
        (format!("{start}sort {}", "n".repeat(300)), "3:6: a name is longer than 255"),
        ("qcsp 3".into(), "1:6: this is QCSP version 3"),
        (format!("{circuit}g = and(x, h)"), "3:12: `h` is neither a gate nor"),
        (format!("{circuit}g = and(h)\rh = or(x, -g)"), "3:1: gate `g` depends on itself"),
        (format!("{circuit}g = xor(x)"), "3:5: `xor` has arity 2, not 1"),
        (format!("{circuit}x = and()"), "3:1: `x` is both a gate and a variable"),
        (format!("{circuit}g = and(x, y"), "3:13: expected `,` or `)`"),
        ("exists(x)\nforall(x)".into(), "2:8: the prefix binds `x` twice"),
        ("#QCIR-G14\nexists(x)\n".into(), "3:1: expected an `output`"),
    ] {
        let error = read(source(&text)).unwrap_err().to_string();
        assert!(error.starts_with(&format!("test:{message}")), "{error}");
    }
}

#[test]
fn brackets_and_dots_in_names_survive_a_translation() {
    let instance = parse("forall(a[0].x, .y)\nexists(b.)\noutput(g[1])\ng[1] = xor(a[0].x, -b.)");
    let names: Vec<&str> = instance.sentence.variables().map(|v| instance.name(v)).collect();
    assert_eq!(names[..3], ["a[0].x", ".y", "b."]);
    assert_eq!(written(&parse(&written(&instance))), written(&instance));
    assert!(searched(&instance));
    assert!(searched(&parse("sort s = a relation R(s) = (a) sentence exists x.1:s.R(x.1)")));
}

#[test]
fn two_faults_of_published_circuits_pass_with_a_warning() {
    for (gates, warning) in [
        (
            "t = and(x)\nu = or(t)\nt = and(-x)\ng = xor(u, t)",
            "test:5:1: gate `t` is defined again",
        ),
        ("h = forall(z; z)\ng = and(z, -h)", "test:3:12: variable `z` is also used outside"),
    ] {
        let (instance, given) = read(source(&format!("forall(x)\noutput(g)\n{gates}"))).unwrap();
        assert!(given.as_ref().unwrap().starts_with(warning), "{given:?}");
        assert!(searched(&instance) && searched(&parse(&written(&instance))), "{gates}");
    }
    assert_eq!(read(source("output(g)\ng = and()\ng = and()")).unwrap().1, None);
}

/// A gate's type, the variable that it binds if it does, and its inputs. Signals 0 to 3 are variables.
type Gate = (&'static str, usize, Vec<(usize, bool)>);

fn evaluate(gates: &[Gate], (signal, positive): (usize, bool), values: u32) -> bool {
    let Some((kind, bound, inputs)) = signal.checked_sub(4).map(|at| &gates[at]) else {
        return (values >> signal & 1 == 1) == positive;
    };
    let input = |at: usize| evaluate(gates, inputs[at], values);
    let with = |value: u32| evaluate(gates, inputs[0], values & !(1 << bound) | value << bound);
    positive
        == match *kind {
            "and" => (0..inputs.len()).all(input),
            "OR" => (0..inputs.len()).any(input),
            "xor" => input(0) != input(1),
            "ite" => input(if input(0) { 1 } else { 2 }),
            "exists" => with(0) || with(1),
            _ => with(0) && with(1),
        }
}

/// The text of a circuit that shares gates and rebinds variables, and its truth value.
fn random_circuit(random: &mut Rng) -> (String, bool) {
    let spell = |&(signal, positive): &(usize, bool)| {
        format!("{}n{signal}", if positive { "" } else { "-" })
    };
    let (mut gates, mut lines): (Vec<Gate>, Vec<String>) = Default::default();
    for signal in 4..random.usize(5..13) {
        let many = random.usize(..4);
        let (kind, arity) =
            [("and", many), ("OR", many), ("xor", 2), ("ite", 3), ("exists", 1), ("Forall", 1)]
                [random.usize(..6)];
        let inputs: Vec<_> = (0..arity)
            .map(|_| (random.usize(..signal).max(random.usize(..signal)), random.bool()))
            .collect();
        let bound = random.usize(..4);
        let binding = if kind.len() == 6 { format!("n{bound}; ") } else { String::new() };
        lines.push(format!(
            "n{signal} = {kind}({binding}{})",
            inputs.iter().map(spell).collect::<Vec<_>>().join(", ")
        ));
        gates.push((kind, bound, inputs));
    }
    random.shuffle(&mut lines);
    let mut top = (gates.len() + 3, random.bool());
    let mut head = format!("output({})", spell(&top));
    for variable in 0..4 {
        let kind = if variable == 3 || random.bool() { "exists" } else { "forall" };
        head = format!("{}(n{variable})\n{head}", if variable == 3 { "free" } else { kind });
        gates.push((kind, variable, vec![top]));
        top = (gates.len() + 3, true);
    }
    (format!("{head}\n{}\n", lines.join("\n")), evaluate(&gates, top, 0))
}

#[test]
fn a_circuit_keeps_its_truth_value_as_a_tree_as_qcsp_and_as_clauses() {
    let mut nested = 0;
    for_all(1500, seeds(), |seed| {
        let (text, expected) = random_circuit(&mut Rng::with_seed(seed));
        let instance = parse(&text);
        assert_eq!(searched(&instance), expected, "{text}");
        assert_eq!(searched(&parse(&written(&instance))), expected, "{text}");
        if instance.sentence.variables().len() < 24 {
            assert_eq!(
                crate::testing::truth(&instance.to_formula().unwrap(), &[]),
                expected,
                "{text}"
            );
        }
        nested += usize::from(!instance.sentence.is_prenex());
    });
    assert!(nested > 300, "{nested}");
}

#[test]
fn deep_nesting_needs_no_stack() {
    let depth = 30_000;
    let sentence = format!(
        "sort s = a b relation R(s) = (a) sentence {}true{}",
        "(exists x:s . R(x) & (".repeat(depth),
        "))".repeat(depth)
    );
    let gates =
        (0..depth).map(|at| format!("g{at} = exists(x; h{at})\nh{at} = and(x, g{})\n", at + 1));
    let circuit = format!("output(g0)\n{}g{depth} = and()", gates.collect::<String>());
    let work = move || {
        for instance in [sentence, circuit].map(|text| parse(&written(&parse(&text)))) {
            assert!(instance.sentence.variables().len() >= depth && instance.to_formula().is_ok());
            assert_eq!(run(&instance, &Options::new(Method::Sac)).unwrap().verdict, Verdict::True);
            assert!(searched(&instance));
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_circuit_whose_tree_would_explode_is_refused() {
    let gates =
        (0..60).map(|at| format!("g{at} = forall(x; h{at})\nh{at} = xor(x, g{})\n", at + 1));
    let error =
        read(source(&format!("output(g0)\n{}g60 = or()", gates.collect::<String>()))).unwrap_err();
    assert!(error.to_string().contains("copying shared gates"), "{error}");
}

/// A byte that is changed to any other or to one of the text, a cut, or four bytes that are lost.
type Damage = (u8, Index, Index, u8);

fn damage() -> impl Strategy<Value = Damage> {
    (0..4u8, any::<Index>(), any::<Index>(), any::<u8>())
}

fn damaged(text: &str, (kind, at, from, byte): Damage) -> Source {
    let mut bytes = text.as_bytes().to_vec();
    let at = at.index(bytes.len());
    match kind {
        0 => bytes[at] = byte,
        1 => bytes[at] = *from.get(&bytes),
        2 => bytes.truncate(at),
        _ => drop(bytes.drain(at..bytes.len().min(at + 4))),
    }
    Source::from_bytes("test", bytes)
}

#[test]
fn damaged_files_give_an_error_or_an_instance_that_reads_back() {
    let circuits = seeds().prop_map(|seed| random_circuit(&mut Rng::with_seed(seed)).0);
    let mut accepted = 0;
    for_all(4000, (prop_oneof![Just(EXAMPLE.to_owned()), circuits], damage()), |(text, damage)| {
        if let Ok((instance, _)) = read(damaged(&text, damage)) {
            assert_eq!(written(&parse(&written(&instance))), written(&instance));
            accepted += 1;
        }
    });
    assert!(accepted > 100, "{accepted}");
}

/// Each step of these proofs is needed, and has one right conclusion.
#[test]
fn a_damaged_judgement_proof_passes_only_if_it_says_the_same() {
    let triangle = parse(include_str!("../../../tests/samples/triangle.qcsp"));
    let copy = Formula::parse(include_str!("../../../tests/samples/copy.qdimacs")).unwrap();
    for (instance, text) in [
        (triangle, include_str!("../../../tests/samples/triangle-v1.judgements")),
        (Instance::from_formula(&copy), include_str!("../../../tests/samples/copy-v1.judgements")),
    ] {
        let whole = judgement::read(source(text), &instance).unwrap();
        assert_eq!(find_flaw(&instance, &whole, &Default::default()).unwrap(), None);
        let mut blamed = BTreeSet::new();
        for_all(20_000, damage(), |damage| {
            let Ok(proof) = judgement::read(damaged(text, damage), &instance) else { return };
            match find_flaw(&instance, &proof, &Default::default()).unwrap() {
                Some(flaw) => blamed.extend(flaw.split_once(':').map(|(step, _)| step.to_owned())),
                None => assert_eq!(proof, whole),
            }
        });
        assert_eq!(blamed.len(), whole.judgements.len(), "only {blamed:?} were ever found wrong");
    }
}
