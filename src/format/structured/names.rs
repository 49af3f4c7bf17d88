//! Answers under the names of a QCIR or QCSP input: `V x=a 0`, or `V -x 0` over the sort `bool`.

use std::collections::HashMap;
use std::io::{self, BufWriter, Write};

use crate::formula::{Quantifier, Var, Verdict};
use crate::qcsp::encode::bit_count;
use crate::qcsp::{Instance, Value, Variable};

/// The variables that an answer shows, with their names.
fn shown(instance: &Instance) -> (Quantifier, Vec<(Variable, String)>) {
    let sentence = &instance.sentence;
    let (quantifier, mut block) =
        sentence.prefix().into_iter().next().unwrap_or((Quantifier::Exists, Vec::new()));
    block.retain(|&variable| !sentence.binding(variable).hidden);
    (quantifier, label(instance, block))
}

/// Gives each variable a name of its own: where several have the same, the location of the
/// quantifier is added, as in `x@5`.
fn label(instance: &Instance, variables: Vec<Variable>) -> Vec<(Variable, String)> {
    let mut uses: HashMap<&str, usize> = HashMap::default();
    variables.iter().for_each(|&variable| *uses.entry(instance.name(variable)).or_default() += 1);
    let label = |variable| match instance.name(variable) {
        name if uses[name] == 1 => (variable, name.to_owned()),
        name => (variable, format!("{name}@{}", instance.sentence.binding(variable).location + 1)),
    };
    variables.into_iter().map(label).collect()
}

/// The names of the variables of [`Instance::to_formula`], but for the gates of a circuit. The bits
/// of a variable with more than two values are `x[0]`, `x[1]` and so on.
pub fn of_bits(instance: &Instance) -> Vec<(Var, String)> {
    let (sentence, starts) = (&instance.sentence, instance.bit_starts());
    let variables = sentence.variables().filter(|&v| sentence.binding(v).definition.is_empty());
    let mut bits = Vec::new();
    for (variable, name) in label(instance, variables.collect()) {
        let count = bit_count(instance.size(variable));
        for bit in 0..count {
            let var = Var::from_index((starts[variable.index()] + bit) as usize + 1);
            bits.push((var, if count == 1 { name.clone() } else { format!("{name}[{bit}]") }));
        }
    }
    bits
}

/// The lines for a map of [`Instance::to_formula`].
pub fn lines(instance: &Instance) -> Vec<String> {
    let (starts, (quantifier, mut variables)) = (instance.bit_starts(), shown(instance));
    let sort_of = |&(variable, _): &(Variable, String)| instance.sentence.binding(variable).sort;
    variables.sort_by_key(sort_of);
    let mut lines =
        vec![if quantifier == Quantifier::Exists { "exists" } else { "forall" }.to_owned()];
    for run in variables.chunk_by(|a, b| sort_of(a) == sort_of(b)) {
        let sort = instance.sort(run[0].0);
        lines.push(format!("sort {} {}", sort.name, sort.elements().join(" ")));
        lines.extend(
            run.iter()
                .map(|(variable, name)| format!("var {name} {}", starts[variable.index()] + 1)),
        );
    }
    lines
}

pub(super) fn is_bool(sort: &str, elements: &[impl AsRef<str>]) -> bool {
    sort == "bool" && elements.iter().map(AsRef::as_ref).eq(["0", "1"])
}

pub(super) fn spell(name: &str, element: &str, is_bool: bool) -> String {
    match element {
        "0" if is_bool => format!("-{name}"),
        "1" if is_bool => name.to_owned(),
        _ => format!("{name}={element}"),
    }
}

/// Writes the values that an assignment gives to the outermost block, if that block's player wins.
pub fn write_values(
    instance: &Instance,
    verdict: Verdict,
    values: &[(Variable, Value)],
    sink: &mut dyn Write,
) -> io::Result<()> {
    let out = &mut BufWriter::new(sink);
    let (quantifier, block) = shown(instance);
    let wins = verdict == Verdict::from(quantifier == Quantifier::Exists);
    let values: HashMap<Variable, Value> = values.iter().copied().collect();
    for (variable, name) in block.into_iter().filter(|_| wins) {
        if let Some(&value) = values.get(&variable) {
            let (sort, elements) =
                (&instance.sort(variable).name, instance.sort(variable).elements());
            writeln!(
                out,
                "V {} 0",
                spell(&name, &elements[value as usize], is_bool(sort, elements))
            )?;
        }
    }
    out.flush()
}
