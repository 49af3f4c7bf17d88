//! What each constraint means, by the number of its solutions, and what is refused.

use crate::{CountOptions, Hooks, Passes, Problem, count};

/// Three variables `x[]` of 0 to 2, `y` of −2 to 2, two Booleans `b[]`, and a matrix `m` of 2 by 2 Booleans.
const VARIABLES: [(&str, &str); 4] = [
    ("x[", r#"<array id="x" size="[3]"> 0..2 </array>"#),
    (" y", r#"<var id="y"> -2..2 </var>"#),
    ("b[", r#"<array id="b" size="[2]"> 0 1 </array>"#),
    ("m[", r#"<array id="m" size="[2][2]"> 0 1 </array>"#),
];

fn instance(variables: &str, constraints: &str) -> String {
    format!(
        "<instance format='XCSP3' type='CSP'>\n<variables>{variables}</variables>\n<constraints>{constraints}</constraints></instance>"
    )
}

/// The same with peeks and judgements and without.
fn solutions(text: &str) -> u64 {
    let [all, none] = [Passes::all(), Passes::none()].map(|passes| counted(text, passes));
    assert_eq!(all, none, "{text}");
    all
}

fn counted(text: &str, passes: Passes) -> u64 {
    let mut options = CountOptions::default();
    options.simplify.passes = passes;
    let counted = count(Problem::parse(text).unwrap(), &options, Hooks::default()).unwrap();
    counted.count.unwrap().to_string().parse().unwrap()
}

#[test]
fn each_constraint_has_its_solutions() {
    for (name, body, expected) in [
        ("intension", "eq(div( y,2),0)", 3),
        ("intension", "eq(mod( y,2),-1)", 1),
        ("intension", "ge(div(2, y),-9)", 4),
        ("intension", "eq(pow( y,x[0]),1)", 9 * 8),
        ("intension", "xor(b[0],b[1],notin( y,set(0,1)))", 10),
        ("extension", "<list>x[]</list><supports>(0,*,1)(*,2,1)(7,0,0)</supports>", 5),
        ("extension", "<list>x[0] x[0] x[1]</list><conflicts>(0,1,*)(1,1,*)</conflicts>", 18),
        (
            "regular",
            "<list>x[]</list><transitions>(a,0,a)(a,1,a)(a,1,f)(f,0,f)(f,1,f)</transitions><start>a</start><final>f</final>",
            7,
        ),
        (
            "mdd",
            "<list>b[]</list><transitions>(r,0,p)(r,1,q)(p,1,t)(q,0,t)(q,1,t)</transitions>",
            3,
        ),
        ("allDifferent", "x[]", 6),
        ("allDifferent", "<list>x[]</list><except>0</except>", 13),
        ("allDifferent", "<matrix>m[][]</matrix>", 2),
        ("allDifferent", "<list>m[0][]</list><list>m[1][]</list><except>(0,0)</except>", 13),
        ("allEqual", "x[]", 3),
        ("ordered", "<list>x[]</list><lengths>1 0</lengths><operator>le</operator>", 4),
        ("lex", "<matrix>m[][]</matrix><operator>le</operator>", 7),
        ("lex", "<list>m[0][]</list><list>m[1][]</list><operator>gt</operator>", 6),
        ("precedence", "x[]", 5),
        ("sum", "<list>x[]</list><coeffs>1x2 -1</coeffs><condition>(eq,0)</condition>", 6),
        ("count", "<list>x[]</list><values>0 1</values><condition>(in,1..2)</condition>", 18),
        ("nValues", "<list>x[]</list><condition>(eq,2)</condition>", 18),
        (
            "cardinality",
            "<list>x[]</list><values closed='true'>0 1</values><occurs>1..3 1</occurs>",
            3,
        ),
        ("minimum", "<list>x[]</list><condition>(eq,1)</condition>", 7),
        ("maximumArg", "<list>x[]</list><condition>(eq,0)</condition>", 14),
        ("element", "<list startIndex='1'>b[]</list><index> y</index><value>1</value>", 4),
        ("element", "<matrix>(1,0)(0,1)</matrix><index>b[]</index><value> y</value>", 4),
        ("channel", "x[]", 4),
        ("channel", "<list>b[]</list><value> y</value>", 2),
        ("noOverlap", "<origins>x[]</origins><lengths>2 1 0</lengths>", 4 * 3),
        (
            "cumulative",
            "<origins>x[]</origins><lengths>1x3</lengths><heights>1 1 2</heights><condition>(le,2)</condition>",
            12,
        ),
        ("binPacking", "<list>x[]</list><sizes>1 1 2</sizes><limits>2 2</limits>", 2),
        (
            "knapsack",
            "<list>b[]</list><weights>2 3</weights><condition>(le,4)</condition><profits>1 1</profits><condition>(ge,1)</condition>",
            2,
        ),
        ("circuit", "x[]", 5),
        ("instantiation", "<list>x[]</list><values>1 * 2</values>", 3),
        ("clause", "b[0] not(b[1])", 3),
        ("slide", "<list>x[]</list><intension>ne(%0,%1)</intension>", 12),
        (
            "group",
            "<sum><list>%...</list><condition>(eq,%0)</condition></sum><args>3 x[]</args>",
            7,
        ),
    ] {
        let used = VARIABLES.iter().filter(|variable| body.contains(variable.0));
        let variables: String = used.map(|variable| variable.1).collect();
        assert_eq!(
            solutions(&instance(&variables, &format!("<{name}>{body}</{name}>"))),
            expected,
            "{name} {body}"
        );
    }
}

#[test]
fn large_domains_symbols_and_holes_are_counted() {
    let wide = "<var id='p'>2..2500</var><var id='q' as='p'/>";
    // Without the passes, counting these circuits takes minutes.
    let such_that = |formula| {
        counted(&instance(wide, &format!("<intension>{formula}</intension>")), Passes::all())
    };
    assert_eq!(such_that("eq(mul(p,q),1001)"), 6);
    assert_eq!(
        such_that("and(eq(q,7),eq(mod(p,q),3),eq(div(p,100),9))"),
        (900..1000).filter(|p| p % 7 == 3).count() as u64
    );
    let table =
        "<list>p q</list><supports>(2,*)(2,2)(3,3)(4,4)(5,9)(6,8)(7,7)(9,3)(9,4)(*,1)</supports>";
    assert_eq!(solutions(&instance(wide, &format!("<extension>{table}</extension>"))), 2499 + 7);
    let symbols = "<array id='s' size='[3]' type='symbolic'><domain for='s[0] s[2]'>red blue</domain></array>";
    assert_eq!(
        solutions(&instance(
            symbols,
            "<allDifferent>s[]</allDifferent><intension>ne(s[0],red)</intension>"
        )),
        1
    );
}

#[test]
fn what_is_not_supported_is_refused_with_its_element_and_line() {
    let x = VARIABLES[0].1;
    for (text, message) in [
        (instance(x, "<stretch/>"), "3:14: the constraint <stretch> is not supported"),
        (instance(x, "<allEqual reifiedBy='b'>x[]</allEqual>"), "3:14: in <allEqual>: reifiedBy"),
        (
            instance(x, "<sum><list>x[]</list><index>0</index></sum>"),
            "<index> is not supported in <sum>",
        ),
        (instance(x, "<allEqual>x[3]</allEqual>"), "`x[3]` does not fit the size of `x`"),
        (instance(x, "<intension>eq(x[0],&e;)</intension>"), "the entity &e; is not expanded"),
        (instance(x, "<intension>eq(pow(9999,9),1)</intension>"), "beyond ±2^54"),
        (
            instance(x, &format!("<intension>{}</intension>", "not(".repeat(9999))),
            "nested more than",
        ),
        (instance(x, "</constraints><objectives/><constraints>"), "an objective is not supported"),
        (instance("<var id='v'>0..2000000000</var>", ""), "2:12: in <var>: a domain may have"),
        (instance("<array id='v' size='[99999][99999]'>0</array>", ""), "variables at most"),
        (instance(x, "").replace("</instance>", ""), "is it cut off?"),
        (format!("<!DOCTYPE i [<!ENTITY e 'x'>]>{}", instance(x, "")), "a DOCTYPE"),
    ] {
        let error = Problem::parse(&text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
