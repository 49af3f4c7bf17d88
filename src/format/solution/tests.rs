use super::*;

/// Reads an answer for a formula on the variables 1 and 2.
fn parse(text: &str) -> Result<(Verdict, Vec<i32>)> {
    let answer = read(Source::from_bytes("solution", text), (1..=2).filter_map(Var::new))?;
    Ok((answer.verdict, answer.assignment.iter().map(|lit| lit.to_dimacs()).collect()))
}

#[test]
fn every_form_of_a_model_is_read() {
    for text in [
        "c hello\ns SATISFIABLE\nv 1\nv -2 0\nc 3 seconds\n",
        "v 1 -2 0\r\ns SATISFIABLE",
        "SAT\n1 -2 0\n",
        "s cnf 1 2 2\nV 1 0\nV -2 0\n",
        "s cnf 1 2 2\nV 1\nV -2\n",
        "s cnf 1 2 2\nv 1 -2\n",
        "s SATISFIABLE\nv 1 -2 \n",
        "sat\n1 -2 \n",
        "V 1 -2 0\nr SAT\n",
        "c Unsatisfiable\ns SATISFIABLE\nv 1 -2 0\n",
        "\x1b[1;32ms SATISFIABLE\x1b[000m: f.cnf\nv 1 \x1b[31m-2\x1b[0m 0\n",
    ] {
        assert!(recognise(text.as_bytes()), "{text}");
        assert_eq!(parse(text).unwrap(), (Verdict::True, vec![1, -2]), "{text}");
    }
    // Glucose's result file, which could also be a proof of one step.
    assert_eq!(parse("1 -2 0\n").unwrap(), (Verdict::True, vec![1, -2]));
    assert_eq!(parse("s cnf 0 2 2\nV -1 0\n").unwrap(), (Verdict::False, vec![-1]));
}

#[test]
fn every_form_of_a_verdict_is_read() {
    let forms: [(Verdict, &[&str]); 3] = [
        (Verdict::True, &["c Satisfiable", "SAT", "r SAT", "s cnf 1 2 2"]),
        (Verdict::False, &["UNSAT", "unsat", "c Unsatisfiable", "r UNSAT", "s UNSATISFIABLE: f"]),
        (
            Verdict::Unknown,
            &[
                "s cnf -1 2 2",
                "c 7 conflicts\nc UNKNOWN\nc exit 0",
                "c Unknown",
                "s INDETERMINATE",
                "restarts : 1\nINDETERMINATE",
                "INDET",
                "UNDEF",
                "r UNKNOWN",
                "timeout",
                "s UNKNOWN (TimeOut): f",
            ],
        ),
    ];
    for (verdict, texts) in forms {
        for text in texts {
            assert_eq!(parse(&format!("{text}\n")).unwrap(), (verdict, vec![]), "{text}");
        }
    }
}

#[test]
fn output_that_is_cut_off_or_contradicts_itself_is_refused() {
    for (text, cause) in [
        ("c working\n", "no `s` line"),
        ("c Unsatisfiable cores are kept\n", "no `s` line"),
        ("unsat cores: 0\nr = 5\n", "no `s` line"),
        ("p cnf 2 1\n1 -2 0\n", "no `s` line"),
        ("1 -2 0\n2 0\n", "no `s` line"),
        ("1 -2", "no `s` line"),
        ("0\n", "no `s` line"),
        ("s SATISFIABLE\nv 1\n", "do not end with 0, and variable 2 has none"),
        ("SAT\n-2", "do not end with 0"),
        ("s cnf 1 20 2\nV 1 0\nV -1", "stops short"),
        ("s SATISFI", "found `SATISFI`"),
        ("s SATISFIABLE\ns UNSATISFIABLE\n", "contradicts"),
        ("c Satisfiable\nc Unsatisfiable\n", "no `s` line"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn a_proof_is_not_taken_for_a_solution() {
    for text in ["", "c nothing to add\n", "2 0\n", "d 1 0\n", "u 1 2 0\n", "a\x02\0"] {
        assert!(!recognise(text.as_bytes()), "{text}");
    }
    assert!(recognise(b"\n\x1b[93mACE v2.6 \x1b[0m\n"));
    assert!(recognise("c a long banner\n".repeat(5000).as_bytes()));
}

#[test]
fn what_is_written_reads_back() {
    let lits = (1..500).filter_map(|n| Lit::from_dimacs(if n % 3 == 0 { -n } else { n }));
    let answer = Answer::new(Verdict::True, lits.collect());
    for qbf in [None, Some((500, 1))] {
        let mut text = Vec::new();
        write(&answer, qbf, &mut text).unwrap();
        assert!(text.split(|&byte| byte == b'\n').all(|line| line.len() <= LINE));
        assert_eq!(read(Source::from_bytes("solution", text), []).unwrap(), answer);
    }
}

/// The answers in a text for a formula on the variables 1 and 2, each as its verdict and its literals.
fn parse_several(text: &str, is_for_qbf: bool) -> Result<String> {
    let needed: Vec<Var> = (1..=2).filter_map(Var::new).collect();
    let mut answers = String::new();
    read_several(
        Source::from_bytes("solution", text),
        is_for_qbf,
        &needed,
        &mut |answer, times| {
            let text = format!("{:?}{:?}", answer.verdict, answer.assignment);
            answers += &text.repeat(times.unwrap_or(1) as usize);
            Ok(())
        },
    )?;
    Ok(answers)
}

#[test]
fn the_models_of_enumerators_and_samplers_are_told_apart() {
    for text in [
        "s SATISFIABLE\nv 1\nv -2 0\nc x = 1\nv 1 2 0\n12 ms\n",
        "s SATISFIABLE\nv 1 -2 0\ns SATISFIABLE\nv 1 2 0\ns SOLUTIONS 2\n",
        "s SATISFIABLE\nv 1 -2 0\ns SATISFIABLE\nv 1 2 0\ns UNSATISFIABLE\n",
        "s SATISFIABLE\nv 1 -2 0 1 2 0\ns INDETERMINATE\n",
        "c Answer: 1\nv 1 -2 0\nc Answer: 2\nv 1 2 0\ns SATISFIABLE\n",
        "c samples\ns mc 2\n1 -2 0\r\n1 2 0",
        "v1 -2 0:1\nv1 2 0:1\n",
        "sat\n1 -2\ns SATISFIABLE\nv 1 2\n",
        "SAT\n1 -2 0\nSAT\n1 2 0\n",
        "s cnf 1 2 2\nv 1 -2 0\nv 1 2 0\n",
        "s cnf 1 2 2\nV 1 0\nV -2 0\ns cnf 1 2 2\nv 1 0\nv 2 0\n",
    ] {
        assert_eq!(parse_several(text, false).unwrap(), "True[1, -2]True[1, 2]", "{text}");
    }
    for (text, is_for_qbf, expected) in [
        ("v-1 2 0:2\n", false, "True[-1, 2]True[-1, 2]"),
        ("s SOLUTIONS 0\n", false, "False[]"),
        ("c UNKNOWN\n", false, "Unknown[]"),
        ("s UNKNOWN\nv 1 0\n", false, "Unknown[1]"),
        ("v 1 0\nv 2 0\nr UNSAT\n", true, "False[1, 2]"),
        ("V 1 0\ns cnf 1 2 2\n", true, "True[1]"),
    ] {
        assert_eq!(parse_several(text, is_for_qbf).unwrap(), expected, "{text}");
    }
}

#[test]
fn a_list_of_models_that_is_cut_off_or_is_something_else_is_refused() {
    for (text, cause) in [
        ("s SATISFIABLE\nv 1 2 0\nv -1", "3:5: the values do not end with 0"),
        ("1 2 0\n-1", "the values do not end with 0"),
        ("1 2 0\n-1 two 0\n", "2:4: expected a literal"),
        ("s SATISFIABLE\nv 1\ns SATISFIABLE\nv 1 2 0\n", "3:1: the values do not end with 0"),
        ("v 1 2 0\ns UNSATISFIABLE\nv 1 -2 0\n", "3:8: this model comes after a verdict"),
        ("v1 2 0:x\n", "expected a count after `0:`"),
        ("p cnf 2 1\n1 -2 0\n", "no `s` line"),
        ("s SATISFIABLE\ns UNSATISFIABLE\n", "contradicts"),
    ] {
        let message = parse_several(text, false).unwrap_err().to_string();
        assert!(message.contains(cause), "{text}: {message}");
    }
}
