use std::io::Read;

use proptest::collection::vec;
use proptest::prelude::{Strategy, any, prop_oneof};
use proptest::sample::select;

use super::*;
use crate::formula::{Var, VarName};
use crate::testing::{for_all, formulas, random_formula, truth};

/// Hands out a few bytes at a time, so that every word meets the end of a buffer.
struct Trickle(io::Cursor<String>, Vec<usize>);

impl Read for Trickle {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.1.rotate_left(1);
        let count = self.1[0].min(into.len());
        self.0.read(&mut into[..count])
    }
}

fn text_of(formula: &Formula) -> String {
    let mut text = Vec::new();
    formula.write(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

/// Formulas whose numbers have any count of digits.
fn wide_formulas(clauses: std::ops::Range<usize>) -> impl Strategy<Value = Formula> {
    let lit = (1..=Var::MAX, 0..31u32, any::<bool>())
        .prop_map(|(number, shift, value)| Var::new((number >> shift).max(1)).unwrap().lit(value));
    vec(vec(lit, 1..6), clauses).prop_map(|clauses| {
        let mut formula = Formula::new();
        clauses.iter().for_each(|clause| formula.add_clause(clause).unwrap());
        formula
    })
}

#[test]
fn an_independent_parser_reads_what_is_written() {
    for_all(30, wide_formulas(1..800), |formula| {
        let text = text_of(&formula);
        let Ok(::dimacs::Instance::Cnf { clauses, .. }) = ::dimacs::parse_dimacs(&text) else {
            panic!("{text}")
        };
        let theirs = |lit: &::dimacs::Lit| {
            Var::new(lit.var().0 as u32).unwrap().lit(lit.sign() == ::dimacs::Sign::Pos)
        };
        let clauses = clauses.iter().map(|c| c.lits().iter().map(theirs).collect::<Vec<_>>());
        assert_eq!(formula.clauses, clauses.collect());
        assert_eq!(Formula::parse(text).unwrap(), formula);
    });
}

#[test]
fn threads_write_each_clause_once_and_in_order() {
    let lit = (1..1000usize, any::<bool>()).prop_map(|(at, value)| Var::from_index(at).lit(value));
    for_all(200, (vec(vec(lit, 0..20), 0..40), 1..4usize), |(clauses, threads)| {
        let (mut formula, mut body, mut text) = (Formula::new(), String::new(), Vec::new());
        for clause in &clauses {
            formula.add_clause(clause).unwrap();
            body.extend(clause.iter().map(|lit| format!("{lit} ")).chain(["0\n".to_owned()]));
        }
        formula.write_with_threads(&mut text, threads).unwrap();
        assert_eq!(String::from_utf8(text).unwrap().split_once('\n').unwrap().1, body);
    });
}

#[test]
fn any_layout_buffering_and_threads_read_the_same_and_count_lines_the_same() {
    let blanks = vec![" ", " ", " ", "\t", "   ", "\n", " \n\n", "\nc 1 0\n", " c -\n", "\ncx\n"];
    let layout =
        (vec(select(blanks), 1..50), select(vec!["\n", "\r\n", "\r"]), vec(1..40usize, 1..20));
    let any_formula = prop_oneof![formulas(random_formula), wide_formulas(0..40)];
    for_all(300, (any_formula, layout), |(formula, (blanks, ending, counts))| {
        let written = text_of(&formula);
        let (header, body) = written.split_once('\n').unwrap();
        let words = body.split_whitespace().zip(blanks.iter().cycle());
        let text: String = words.flat_map(|(word, &blank)| [word, blank]).collect();
        let text = format!("{header}\n{text}");
        let lines = text.matches('\n').count() + 2;
        let text = text.replace('\n', ending);
        let trickle = |text: String| Trickle(io::Cursor::new(text), counts.clone());
        assert_eq!(Formula::read(trickle(text.clone())).unwrap().clauses, formula.clauses);
        assert_eq!(Formula::parse(&text).unwrap().prefix, formula.prefix);
        let broken = format!("{text}{ending}1 22 3x 0 4 5 6 7 8 9 10 11 12 0");
        let expected = format!("input:{lines}:6: expected a literal, found `3x`");
        assert_eq!(Formula::parse(&broken).unwrap_err().to_string(), expected);
        assert_eq!(Formula::read(trickle(broken.clone())).unwrap_err().to_string(), expected);
        let how = Reading { threads: 2, ..Reading::default() };
        let shared = |text| read(Source::from_reader("input", trickle(text)), &how);
        assert_eq!(shared(text).unwrap().0.clauses, formula.clauses);
        assert_eq!(shared(broken).unwrap_err().to_string(), expected);
    });
}

#[test]
fn threads_take_no_numbers_from_a_comment_after_many_plain_clauses() {
    let how = Reading { threads: 3, ..Reading::default() };
    for (before, ending) in (20..90).zip(["\n", "\r\n", "\r"].into_iter().cycle()) {
        let [plain, comment] = ["1 -22 0\n".repeat(before), "33 0 ".repeat(40)];
        let text = format!("{plain}c {comment}\n{plain}").replace('\n', ending);
        let (formula, _) = read(Source::from_bytes("f", &*text), &how).unwrap();
        assert_eq!(formula, Formula::parse(plain.repeat(2)).unwrap());
        let error =
            read(Source::from_bytes("f", format!("{text}4 ? {comment}")), &how).unwrap_err();
        assert!(error.to_string().starts_with(&format!("f:{}:3: ", 2 * before + 2)), "{error}");
    }
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for (text, expected) in [
        ("p cnf 2 1\n1 -0 0\n", "2:3: expected a literal, found `-0`"),
        ("p cnf 2 1\n1 -0 0                \n", "2:3: expected a literal, found `-0`"),
        ("p cnf 2 1\n1 2-1 0               \n", "2:3: expected a literal, found `2-1`"),
        ("p cnf 2 1\n1 cat 0\n", "2:3: expected a literal, found `cat`"),
        ("p cnf 2 1\n2147483648 0\n", "2:1: the number is out of range"),
        ("p cnf 2\n1 0\n", "1:8: expected the number of clauses, but the line ends"),
        ("p cnf 2 1 7\n1 0\n", "1:11: expected the end of the header"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n", "3:1: a second header"),
        ("p cnf 1 1\np cnf 1 2\n1 0\n", "2:1: a second header, unlike the first"),
        ("p cnf 1 1\np sat 1\n(1)\n", "2:1: a second header, unlike the first"),
        ("p cnf 1 1\n1 0\n% note\n0\n-1 0\n", "5:1: the `%` of line 3 ends the formula"),
        ("p cnf 1 1\nw -1 0.3\n1 0\n", "2:3: Cachet's weight line is"),
        ("p pcnf 1 1 1\n", "1:3: a projection by `p pcnf`"),
        ("p cnf 1 1\nvp 1 0\n1 0\n", "2:1: a projection by `p pcnf` and `vp`"),
        ("p cnf 1 0\nc p weight 1\n", "2:13: expected a weight"),
        ("p cnf 1 0\nc ind 1 2147483648 0\n", "2:9: the number is out of range"),
        ("p cnf 1 0\nc p\u{a0}show 1 0\n", "2:1: this counting line has a no-break space"),
        (
            &format!("c ind {}2\u{a0}0\np cnf 2 0\n", "1 ".repeat(5000)),
            "1:1: this counting line has a no",
        ),
        (
            &format!("c{}t mc\u{a0}\np cnf 2 0\n", " ".repeat(99)),
            "1:1: this counting line has a no",
        ),
        ("p cnf 2 2\n1 2\nx1 2 0\n", "3:1: the clause before this XOR has no closing 0"),
        ("p cnf 2 2\nx1 2\nx1 0\n", "3:1: the XOR of line 2 has no closing 0"),
        ("p cnf 2 1\nx", "2:2: the XOR of line 2 has no closing 0"),
        ("p cnf 2 2\nx1 2", "2:5: the last clause has no closing 0"),
        ("p cnf 2 2\nx1 2 0\n", "3:1: the header declares 2 clauses, but the file ends after 1"),
        ("p cnf 2 1\nx1 x2 0\n", "2:4: the XOR of line 2 has no closing 0"),
        ("p cnf 2 1\nx1y 2 0\n", "2:2: expected a literal, found `1y`"),
        ("p cnf 2 1\nxor 1 2 0\n", "2:1: expected a literal, found `xor`"),
        ("p cnf 2 1\nx1 2 0\ne 1 0\n", "3:1: a quantifier comes after a clause"),
        ("p cnf 2147483647 1\nx1 2 3 4 5 0\n", " with its XOR lines, the formula needs over"),
        (
            "p sat 2 (1 ?)",
            "1:12: expected a literal, `(`, `-(`, `*(`, `+(`, `xor(`, `=(` or `)`, found `?`",
        ),
        ("p cnf 2 3\n1 0\n2", "3:2: the last clause has no closing 0"),
        ("p cnf 2 1\na 1\ne 2 0\n1 2 0\n", "3:1: the block of line 2 has no closing 0"),
        ("p cnf 2 1\ne -1 0\n1 0\n", "2:3: the block of line 2 binds the negative -1"),
        ("c p show 1 x 0\np cnf 1 0\n", "1:12: expected a literal, found `x`"),
        ("p sat 2\n(*(1\n  2 ?))", "3:5: expected a literal"),
        ("p sat 2\n(*(1 2)))", "2:9: expected the end of the file, found `)`"),
        ("p sat 2\n(1 2)", "2:4: expected `)`: several formulas need"),
        ("p sat 2\n(-())", "2:4: expected a formula, found `)`"),
        ("p sat 2\n(*1)", "2:3: expected `(`, found `1`"),
        ("p sat 2\n(+(1 0))", "2:6: expected a literal"),
        ("p sat 2\n(-2147483648)", "2:3: the number is out of range"),
        ("p sat 2\n(100000000000000000000001)", "2:2: the number is out of range"),
        ("p sat 2\n", "2:1: expected `(`, but the file ends"),
        (&format!("p sat 1\n{}", "(".repeat(20_000)), "2:20001: expected a literal"),
    ] {
        let message = Formula::parse(text).unwrap_err().to_string();
        assert!(message.starts_with(&format!("input:{expected}")), "{message}");
    }
}

#[test]
fn counting_lines_are_carried_and_other_comments_are_not() {
    let prose = "c ind is\u{a0}a word\nc ind 3 of the series\nc max 100\nc max 3 runs, seed 0\n\
                 c t is time\nc t 5\nc weights are random\nc p cnf 7 7\nc MUST MULTIPLY BY hand\n";
    let lines = "c p show 3 0\nc ind 1 3 0\nc p weight -1 1/3  +\t2i 0\nc weights 1 .5\n\
                 c MUST MULTIPLY BY 2**5\nc max 2 0\nc p show 0\nc ind 1 2\n";
    let read = |text: String| text_of(&Formula::parse(text).unwrap());
    assert_eq!(
        read(format!("{prose}{lines}p cnf 3 1\nc t amc-complex\n1 2 0\n")),
        format!("c t amc-complex\np cnf 3 1\n{lines}1 2 0\n")
    );
    assert_eq!(
        read(format!("p cnf 3 1\n{lines}e 1 2 0\n1 2 0\n{prose}")),
        format!("{lines}p cnf 3 1\ne 1 2 0\n1 2 0\n")
    );
    let long = format!("p cnf 1 0\nc p weight 1 0.{} 0\n", "123456789".repeat(100_000));
    assert!(read(long.replace('\n', " \r\n")) == long);
}

/// docs/proofs.md promises these clauses, and stored proofs start from them.
#[test]
fn xor_lines_become_links_after_the_other_clauses() {
    let formula = Formula::parse("p cnf 6 3\nx 5 -4 3 6 2 6 1 0\n1 6 0\nx-2 2 0\n").unwrap();
    let first = "-1 2 3 -7 0\n1 -2 3 -7 0\n1 2 -3 -7 0\n-1 -2 -3 -7 0\n\
                 1 2 3 7 0\n-1 -2 3 7 0\n-1 2 -3 7 0\n1 -2 -3 7 0\n";
    let second = "7 4 5 0\n-7 -4 5 0\n-7 4 -5 0\n7 -4 -5 0\n";
    assert_eq!(text_of(&formula), format!("p cnf 7 13\n1 6 0\n{first}{second}"));
    assert_eq!(formula.own_var_count(), 6);
}

#[test]
fn a_variable_that_is_added_above_the_auxiliary_ones_is_shown() {
    let mut formula = Formula::parse("p cnf 5 1\nx1 2 3 4 5 0\n").unwrap();
    formula.add_clause(&[Var::from_index(7).lit(true)]).unwrap();
    assert_eq!(formula.own_var_count(), 7);
}

#[test]
fn names_are_read_only_on_request_and_only_for_variables_of_the_formula() {
    let how = Reading { names: true, ..Reading::default() };
    let named = |text: &[u8]| read(Source::from_bytes("f", text), &how);
    let text = "c 2020 edition\nc 2 Dark  mode \r\nc 1\nc 3 -> 1\nc vim\np cnf 3 1\nc 1 größe\n\
                1 2 0 c 3 late\nc 1 größe\nc ind 1 0\n";
    let (formula, warning) = named(text.as_bytes()).unwrap();
    assert_eq!(text_of(&formula), "c 1 größe\nc 2 Dark  mode\np cnf 3 1\nc ind 1 0\n1 2 0\n");
    assert_eq!((warning, Formula::parse(text).unwrap().names), (None, Vec::new()));

    let (formula, _) = named(b"c 2 clauses\nc varname 2 x_{1,2}\np sat 2\n(+(1 2))").unwrap();
    assert!(text_of(&formula).starts_with("c varname 2 x_{1,2}\np cnf"));
    let warning = named(b"c 1 a\nc 1 b\np cnf 1 0\n").unwrap().1.unwrap();
    assert_eq!(warning, "f: line 2 gives variable 1 a second name");
    let error = named(b"c 9 \xe9\nc 1 caf\xe9\np cnf 1 0\n").unwrap_err().to_string();
    assert!(error.starts_with("f:2:5: this name is not in UTF-8"), "{error}");
}

#[test]
fn each_spelling_of_a_name_is_read_and_written_back() {
    let how = Reading { names: true, ..Reading::default() };
    let named = |comments: &str| {
        read(Source::from_bytes("f", format!("p cnf 3 0\n{comments}")), &how).unwrap()
    };
    for (comments, expected) in [
        ("c 1 A\nc 2$ _X1", "1 A, 2 _X1"),
        ("c 1 net bool\nc 2 m\ttristate\nc 3 size int", "1 net, 2 m, 3 size"),
        ("c 1 CONFIG_BASE hex\nc 2 CONFIG_NAME nonbool \"a b\"", "1 CONFIG_BASE, 2 CONFIG_NAME"),
        ("c 1 Search string\nc 2 bool\nc 3 a -> b", "1 Search string, 2 bool, 3 a -> b"),
        ("c varname 1 is bool", "1 is bool"),
        ("c f::n!0@1#2 1 FALSE -2 9\nc g#1 1", "1 f::n!0@1#2[0], 1 g#1, -2 f::n!0@1#2[2]"),
    ] {
        let (formula, warning) = named(comments);
        let spell =
            |name: &VarName| format!("{} {}", name.var.lit(name.text.is_positive), name.text.name);
        assert_eq!(formula.names.iter().map(spell).collect::<Vec<_>>().join(", "), expected);
        assert_eq!(warning, None);
        let (again, _) = read(Source::from_bytes("f", text_of(&formula)), &how).unwrap();
        assert_eq!(again.names, formula.names);
    }
    for prose in ["", "c 2 -> 1", "c 1 2 --> 3", "c seed 2", "c #1 2", "c a::b is 2", "c -1 x"] {
        let (formula, warning) = named(prose);
        assert_eq!(formula.names, []);
        assert!(warning.unwrap().contains("no variable names were found"), "{prose}");
    }
}

#[test]
fn names_that_a_line_repeats_for_each_bit_obey_the_memory_limit() {
    let how = Reading { names: true, memory_limit: Some(1 << 20), ..Reading::default() };
    let text = format!("p cnf 1 0\nc {}#1 {}", "n".repeat(2000), "1 ".repeat(2000));
    let error = read(Source::from_bytes("f", text), &how).unwrap_err();
    assert_eq!(error.to_string(), "f:2: the names do not fit in the memory limit");
}

#[test]
fn foreign_formats_are_refused_by_their_text() {
    let prose = "c a long comment\n".repeat(5000);
    for (format, texts) in [
        (
            "WCNF",
            &["p wcnf 2 1 9\n3 1 0", "h 1 2 0", "3 1 0\nh 1 2 0", "c MaxSAT\n3 1 0\n5 -1 0"][..],
        ),
        ("WCNF", &["3 1 0\n4000000000 1 0", "0.5 1 0", "99999999999999999999999 1 0"]),
        ("GCNF", &["p gcnf 2 1 1\n{1} 1 2 0", "{0} 1 2 0"]),
        ("iCNF", &["p inccnf\n1 2 0\na 1 0", "p icnf\ni 1 0", "1 2 0\na 1 0"]),
        ("KNF", &["p cnf 3 2\n1 0\nk 2 1 2 3 0"]),
        ("OPB", &["* #variable= 2", "min: +1 x1 ;", "+3 x1 -2 ~x4 >= 1 ;", "1 x1 = 1;"]),
        ("OPB", &["+1*v1 +1*v2 >= 1;", "+1 x1\n+1 x2 >= 1 ;"]),
        ("AIGER", &["aag 1 1 0 1 0\n2\n2", "aig 1 1 0 1 0\n2"]),
        ("FlatZinc", &["var bool: a;\nsolve satisfy;", "% made\n\npredicate p(var int: x);"]),
        ("FlatZinc", &["array [1..2] of int: a = [1,-1];", "int: n = 3;", "solve satisfy;"]),
        ("SMT-LIB", &["(set-logic QF_BV)", "; made\n(assert true)", "( declare-const a Bool)"]),
        ("XCSP3", &["<instance format=\"XCSP3\" type=\"CSP\">", "<?xml version=\"1.0\"?>"]),
    ] {
        for text in texts.iter().flat_map(|text| [format!("{text}\n"), format!("\r\n {text}")]) {
            let message = Formula::parse(&text).unwrap_err().to_string();
            assert!(message.contains(format) && message.contains("not supported"), "{message}");
        }
        let message = Formula::parse(format!("{prose}{}", texts[0])).unwrap_err().to_string();
        assert!(message.starts_with("input:500") && message.contains(format), "{message}");
    }
}

#[test]
fn a_foreign_suffix_is_refused_unless_a_header_rules_it_out() {
    let named = |name: &str, text: &str| read(Source::from_bytes(name, text), &Reading::default());
    for (name, format) in [
        ("f.wcnf", "WCNF"),
        ("F.WCNF.LZMA", "WCNF"),
        ("f.wcnf.gz.zstd", "WCNF"),
        ("f.gcnf.bz2", "GCNF"),
        ("f.icnf", "iCNF"),
        ("f.knf.xz", "KNF"),
        ("f.opb", "OPB"),
        ("f.aig", "AIGER"),
        ("f.fzn", "FlatZinc"),
        ("f.smt2.zst", "SMT-LIB"),
        ("f.xml", "XCSP3"),
    ] {
        let message = named(name, "3 1 2 0\n").unwrap_err().to_string();
        assert!(message.contains(&format!("by its name this is {format}")), "{message}");
        assert_eq!(named(name, "c a\np cnf 3 1\n3 1 2 0\n").is_ok(), format != "WCNF");
    }
    let warning = |name, text| named(name, text).unwrap().1.unwrap();
    assert!(warning("f.wcnf.cnf", "3 1 2 0\n5 -1 0\n").contains("this is WCNF"));
    assert!(!warning("wcnf", "c from MaxSAT\n1 2 0 c x >= 1 ;\n-1 0\n").contains("WCNF"));
}

/// Stored proofs start from these clauses.
#[test]
fn each_operator_of_a_sat_formula_is_defined_after_its_operands() {
    let formula = Formula::parse("p satex 1\n(+(xor(-2)- (=(1 3))))").unwrap();
    let xor =
        "4 0\n-5 -4 0\n-5 -2 0\n4 2 5 0\n-6 4 0\n-6 2 0\n-4 -2 6 0\n-7 -5 0\n-7 -6 0\n5 6 7 0\n";
    let equal =
        "-8 1 0\n-8 3 0\n-1 -3 8 0\n-9 -1 0\n-9 -3 0\n1 3 9 0\n-10 -8 0\n-10 -9 0\n8 9 10 0\n";
    let or = "-11 -7 0\n-11 -10 0\n7 10 11 0\n-11 0\n";
    assert_eq!(text_of(&formula), format!("p cnf 11 23\n{xor}{equal}{or}"));
}

#[test]
fn a_sat_formula_is_accepted_exactly_if_an_independent_parser_accepts_it() {
    let pieces = vec!["(", ")", ")", ")", "*(", "+ (", "xor(", "=(", "-(", "-", "1", "20 ", "\n"];
    let accepted = std::cell::Cell::new(0);
    for_all(5000, vec(select(pieces), 1..7), |pieces| {
        let text = format!("p satex 2\n({})\n", pieces.concat());
        let is_accepted = Formula::parse(&text).is_ok();
        assert_eq!(is_accepted, ::dimacs::parse_dimacs(&text).is_ok(), "{text}");
        accepted.set(accepted.get() + usize::from(is_accepted));
    });
    assert!(accepted.get() > 100);
}

#[test]
fn harmless_oddities_change_nothing() {
    let plain = Formula::parse("p cnf 2 1\n1 2 0\n").unwrap();
    for text in [
        "p cnf 2 1\nc notes\np  cnf 2 1\n1 2 0\n",
        "p cnf 2 1\n1 2 0\n%\n0\n\nc the end\n",
        "p cnf 2 1\n1 2 0\n\x1a\x1a\0\0",
    ] {
        assert_eq!(Formula::parse(text).unwrap(), plain, "{text}");
    }
}

#[test]
fn a_lone_zero_past_the_declared_count_is_named() {
    let warning = |text: &str| read(Source::from_bytes("f", text), &Reading::default()).unwrap().1;
    assert!(warning("p cnf 2 1\n1 2 0\n0\n").unwrap().contains("clause 2 is a lone 0, the empty"));
    assert!(!warning("p cnf 2 1\n0\n1 2 0\n").unwrap().contains("empty"));
    assert_eq!(warning("p cnf 2 2\n1 2 0\n0\n"), None);
}

#[test]
fn sat_formulas_keep_their_models() {
    type Meaning = fn(bool, bool, bool) -> bool;
    let deep = format!("{}-1{}", "(".repeat(100_000), ")".repeat(100_000));
    let cases: [(&str, Meaning); 5] = [
        ("(*(+(1 -2)\nc note\n-(3)))", |a, b, c| (a || !b) && !c),
        ("(xor(1 2 3))", |a, b, c| a ^ b ^ c),
        ("(=(1 -2 3))", |a, b, c| a != b && a == c),
        ("(+(+() *(*() 2)))", |_, b, _| b),
        (&deep, |a, _, _| !a),
    ];
    for (text, meaning) in cases {
        let formula = Formula::parse(format!("p satex 3\n{text}")).unwrap();
        for row in 0..8 {
            let [a, b, c] = [1, 2, 3].map(|n| Var::from_index(n).lit(row >> (n - 1) & 1 == 1));
            let expected = meaning(a.is_positive(), b.is_positive(), c.is_positive());
            assert_eq!(truth(&formula, &[a, b, c]), expected, "{text:.40}");
        }
    }
}
