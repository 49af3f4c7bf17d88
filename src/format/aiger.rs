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

/// What a file holds: conjunctions of two wires, each after its inputs, with a name for every input
/// and output. A wire is a literal. After the constants come the inputs, and then the gates.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Aiger {
    pub inputs: Vec<String>,
    pub gates: Vec<[Lit; 2]>,
    pub outputs: Vec<(String, Lit)>,
}

/// Turns a literal's index into its code in a file, or back. There 0 is false, and here it is true.
fn recode(number: usize) -> usize {
    if number < 2 { number ^ 1 } else { number }
}

pub fn recognise(head: &[u8]) -> bool {
    head.starts_with(b"aag ") || head.starts_with(b"aig ")
}

pub fn read(mut source: Source) -> Result<Aiger> {
    let (name, mut bytes) = (source.name().to_owned(), Vec::new());
    source.read_to_end(&mut bytes).map_err(|error| Error::io(&name, error))?;
    if bytes.starts_with(b"aag") {
        bytes = with_plain_lines(&bytes);
    }
    let (mut aig, symbols_start) = parse(&name, &bytes)?;
    let counts = [aig.inputs.len(), aig.outputs.len()];
    let [inputs, mut outputs] = read_symbols(&name, &bytes, symbols_start, counts)?;
    if counts == [0, 0] {
        // CADET writes a model as constant gates, each under the number of its variable.
        aig.outputs = aig.and_gates.iter().map(|gate| gate.output).collect();
        outputs = aig.outputs.iter().map(|code| (code / 2).to_string()).collect();
    }
    let (ordered, _) = Renumber::renumber_aig(RenumberConfig::default(), &aig)
        .map_err(|cause| Error::invalid(format!("{name}: {cause}")))?;
    let wire = |code: u32| Lit::from_index(recode(code as usize));
    Ok(Aiger {
        inputs,
        gates: ordered.and_gates.iter().map(|gate| gate.inputs.map(wire)).collect(),
        outputs: outputs.into_iter().zip(ordered.outputs.into_iter().map(wire)).collect(),
    })
}

/// The parser wants a bare LF right after each line, which an editor may not have left.
fn with_plain_lines(text: &[u8]) -> Vec<u8> {
    let lines = text.trim_ascii_end().split(|&byte| byte == b'\n');
    let lines = lines.flat_map(|line| line.trim_ascii_end().split(|&byte| byte == b'\r'));
    lines.flat_map(|line| [line.trim_ascii_end(), b"\n"]).flatten().copied().collect()
}

/// The circuit with no names, and the place after its last gate.
fn parse(name: &str, bytes: &[u8]) -> Result<(Aig<u32>, usize)> {
    let placed = |error: ParseError| match *error {
        InnerParseError::SyntaxError(error) => {
            Error::syntax(name, error.location.line as u64, error.location.column as u64, error.msg)
        }
        InnerParseError::IoError(error) => Error::io(name, error),
    };
    // The parser sets aside memory for whatever the header declares, so that is looked at first.
    macro_rules! parse_with {
        ($format:ident) => {{
            let open = |bytes| $format::Parser::<u32>::from_read(bytes, Default::default());
            let parser = open(bytes).map_err(placed)?;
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
            let end = end_of_gates(bytes, h.input_count, h.output_count, h.and_gate_count);
            (open(&bytes[..end]).and_then(|parser| parser.parse()).map_err(placed)?.into(), end)
        }};
    }
    Ok(if bytes.starts_with(b"aag") { parse_with!(ascii) } else { parse_with!(binary) })
}

/// Where the symbol table starts, or the end of a file that is cut off before it.
fn end_of_gates(bytes: &[u8], inputs: usize, outputs: usize, gates: usize) -> usize {
    // In binary a gate is two numbers, and only the last byte of each has its top bit clear.
    let (lines, numbers) = match bytes.starts_with(b"aag") {
        true => (1 + inputs + outputs + gates, 0),
        false => (1 + outputs, 2 * gates),
    };
    let after = |start: usize, count: usize, is_last: fn(u8) -> bool| {
        let ends = (start..bytes.len()).filter(|&at| is_last(bytes[at])).map(|at| at + 1);
        std::iter::once(start).chain(ends).nth(count).unwrap_or(bytes.len())
    };
    after(after(0, lines, |byte| byte == b'\n'), numbers, |byte| byte < 0x80)
}

/// The names of all inputs and of all outputs. The crate would insist on UTF-8 in the comments that
/// follow, which may hold any bytes, and it panics in placing a name that is not UTF-8.
fn read_symbols(
    file: &str,
    bytes: &[u8],
    start: usize,
    counts: [usize; 2],
) -> Result<[Vec<String>; 2]> {
    const KINDS: [&str; 2] = ["input", "output"];
    let mut names = counts.map(|count| vec![None; count]);
    let first_line = 1 + memchr::memchr_iter(b'\n', &bytes[..start]).count() as u64;
    let lines = bytes[start..].split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end);
    for (line, number) in lines.zip(first_line..).take_while(|(line, _)| !line.starts_with(b"c")) {
        let error = |cause: &str| Error::syntax(file, number, 1, cause);
        let line = str::from_utf8(line).map_err(|_| error("this name is not in UTF-8"))?;
        let symbol = line.split_once(' ').and_then(|(port, name)| {
            let (letter, at) = port.split_at_checked(1)?;
            let kind = KINDS.iter().position(|kind| kind.starts_with(letter))?;
            Some((kind, at.parse::<usize>().ok()?, name))
        });
        match symbol {
            None if line.is_empty() => {}
            None => return Err(error("expected a name such as `i0 x` or `o0 y`, or `c`")),
            Some((kind, at, name)) => match names[kind].get_mut(at) {
                Some(slot @ None) => *slot = Some(name.to_owned()),
                Some(_) => return Err(error(&format!("{} {at} has a second name", KINDS[kind]))),
                None => return Err(error(&format!("there is no {} {at}", KINDS[kind]))),
            },
        }
    }
    for (kind, names) in KINDS.iter().zip(&names) {
        if let Some(at) = names.iter().position(Option::is_none) {
            let cause = format!("{file}: {kind} {at} has no name: is the file cut off?");
            return Err(Error::invalid(cause));
        }
    }
    Ok(names.map(|names| names.into_iter().flatten().collect()))
}

pub fn write(circuit: &Aiger, in_binary: bool, sink: &mut dyn Write) -> io::Result<()> {
    let code = |wire: Lit| recode(wire.index()) as u32;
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

    #[test]
    fn comments_may_hold_any_bytes_and_a_bad_name_is_placed() {
        let outcome = |symbols: &[u8]| {
            read(Source::from_bytes("f", [b"aig 3 2 0 1 1\n7\n\x01\x03", symbols].concat()))
        };
        assert_eq!(outcome(b"i0 a\ni1 b\no0 c\ncn\0\0\0\xff\n\x80").unwrap().inputs, ["a", "b"]);
        for (symbols, expected) in [
            (&b"i0 a\ni1 \xcc\xfc\n"[..], "f:4:1: this name is not in UTF-8"),
            (b"i0 a\ni0 b\n", "f:4:1: input 0 has a second name"),
            (b"o1 a\n", "f:3:1: there is no output 1"),
            (b"l0 a\n", "f:3:1: expected a name such as"),
            (b"i0 a\ni1 b\n", "f: output 0 has no name"),
        ] {
            let message = outcome(symbols).unwrap_err().to_string();
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
