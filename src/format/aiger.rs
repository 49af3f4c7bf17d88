//! Reads and writes circuits with no latches in AIGER, by the crate `flussab-aiger`.

use std::io::{self, Read, Write};

use flussab::DeferredWriter;
use flussab_aiger::aig::{
    Aig, OrderedAig, OrderedAndGate, Renumber, RenumberConfig, Symbol, SymbolTarget,
};
use flussab_aiger::{InnerParseError, ParseError, ascii, binary};

use super::Source;
use crate::error::{Error, Result};
use crate::formula::Lit;

/// A wire is a literal. Variable 0 is false, the inputs come next, and then the gates.
pub const FALSE: Lit = Lit::from_index(0);
pub const TRUE: Lit = Lit::from_index(1);

/// Conjunctions of two wires, each after its inputs, with a name for every input and output.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Circuit {
    pub inputs: Vec<String>,
    pub gates: Vec<[Lit; 2]>,
    pub outputs: Vec<(String, Lit)>,
}

pub fn recognise(head: &[u8]) -> bool {
    head.starts_with(b"aag ") || head.starts_with(b"aig ")
}

pub fn read(mut source: Source) -> Result<Circuit> {
    let (name, mut bytes) = (source.name().to_owned(), Vec::new());
    source.read_to_end(&mut bytes).map_err(|error| Error::io(&name, error))?;
    let invalid = |cause: String| Error::invalid(format!("{name}: {cause}"));
    if bytes.starts_with(b"aag") {
        bytes = with_plain_lines(&bytes);
    }
    let aig = parse(&name, &bytes)?;
    let (ordered, _) = Renumber::renumber_aig(RenumberConfig::default(), &aig)
        .map_err(|cause| invalid(cause.to_string()))?;

    let mut names = [vec![None; ordered.input_count], vec![None; ordered.outputs.len()]];
    const KINDS: [&str; 2] = ["input", "output"];
    for Symbol { target, name } in ordered.symbols {
        let (kind, at) = match target {
            SymbolTarget::Input(at) => (0, at),
            SymbolTarget::Output(at) => (1, at),
            _ => continue,
        };
        if names[kind].get_mut(at).is_none_or(|slot| slot.replace(name.into_owned()).is_some()) {
            return Err(invalid(format!("{} {at} has a name too many", KINDS[kind])));
        }
    }
    for (kind, names) in KINDS.iter().zip(&names) {
        if let Some(at) = names.iter().position(Option::is_none) {
            return Err(invalid(format!("{kind} {at} has no name: is the file cut off?")));
        }
    }
    let [inputs, outputs] = names.map(|names| names.into_iter().flatten());
    let wire = |code: u32| Lit::from_index(code as usize);
    Ok(Circuit {
        inputs: inputs.collect(),
        gates: ordered.and_gates.iter().map(|gate| gate.inputs.map(wire)).collect(),
        outputs: outputs.zip(ordered.outputs.into_iter().map(wire)).collect(),
    })
}

/// The parser wants a bare LF right after each line, which an editor may not have left.
fn with_plain_lines(text: &[u8]) -> Vec<u8> {
    let lines = text.trim_ascii_end().split(|&byte| byte == b'\n');
    let lines = lines.flat_map(|line| line.trim_ascii_end().split(|&byte| byte == b'\r'));
    lines.flat_map(|line| [line.trim_ascii_end(), b"\n"]).flatten().copied().collect()
}

fn parse(name: &str, bytes: &[u8]) -> Result<Aig<u32>> {
    let placed = |error: ParseError| match *error {
        InnerParseError::SyntaxError(error) => {
            Error::syntax(name, error.location.line as u64, error.location.column as u64, error.msg)
        }
        InnerParseError::IoError(error) => Error::io(name, error),
    };
    // The parser sets aside memory for whatever the header declares, so that is looked at first.
    macro_rules! parse_with {
        ($format:ident) => {{
            let parser = $format::Parser::<u32>::from_read(bytes, Default::default());
            let parser = parser.map_err(placed)?;
            let h = parser.header();
            let properties = [
                h.bad_state_property_count,
                h.invariant_constraint_count,
                h.justice_property_count,
                h.fairness_constraint_count,
            ];
            if h.latch_count > 0 || properties != [0; 4] {
                return Err(Error::syntax(name, 1, 1, "functions have no latches or properties"));
            }
            if h.input_count.max(h.output_count).max(h.and_gate_count) > bytes.len() {
                let cause = "the header declares more than the file holds: is it cut off?";
                return Err(Error::syntax(name, 1, 1, cause));
            }
            parser.parse().map_err(placed)?.into()
        }};
    }
    Ok(if bytes.starts_with(b"aag") { parse_with!(ascii) } else { parse_with!(binary) })
}

pub fn write(circuit: &Circuit, in_binary: bool, sink: &mut dyn Write) -> io::Result<()> {
    let code = |wire: Lit| wire.index() as u32;
    let symbol = |target, name: &String| Symbol { target, name: name.clone().into() };
    let inputs = circuit.inputs.iter().enumerate();
    let inputs = inputs.map(|(at, name)| symbol(SymbolTarget::Input(at), name));
    let outputs = circuit.outputs.iter().enumerate();
    let outputs = outputs.map(|(at, (name, _))| symbol(SymbolTarget::Output(at), name));
    let gates = circuit.gates.iter().map(|gate| OrderedAndGate { inputs: gate.map(code) });
    let aig = OrderedAig {
        max_var_index: circuit.inputs.len() + circuit.gates.len(),
        input_count: circuit.inputs.len(),
        outputs: circuit.outputs.iter().map(|&(_, wire)| code(wire)).collect(),
        and_gates: gates.collect(),
        symbols: inputs.chain(outputs).collect(),
        ..OrderedAig::default()
    };
    let mut out = DeferredWriter::from_write(sink);
    if in_binary {
        let mut writer = binary::Writer::new(out);
        writer.write_ordered_aig(&aig);
        out = writer.writer;
    } else {
        ascii::Writer::new(&mut out).write_ordered_aig(&aig);
    }
    out.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn line_ends_and_trailing_blanks_change_nothing_in_ascii() {
        let plain = "aag 3 2 0 1 1\n2\n4\n7\n6 2 5\ni0 a\ni1 b\no0 c\n";
        let circuit = |text: &str| read(Source::from_bytes("f", text)).unwrap();
        let odd = ["\r\n", "\r", " \t\n", " \r\n"].map(|ending| plain.replace('\n', ending));
        for text in
            odd.iter().map(String::as_str).chain([plain.trim_end(), &format!("{plain}\n \n")])
        {
            assert_eq!(circuit(text), circuit(plain), "{text:?}");
        }
        assert_eq!(circuit(plain).outputs[0].0, "c");
    }
}
