//! `prejudge analyze`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::{Status, files};
use crate::consistency::analysis::{Analysis, Guarantee, analyze};
use crate::error::Result;

/// The version of the JSON report.
const VERSION: u32 = 1;
/// The most blocks that the text lists.
const BLOCKS_SHOWN: usize = 12;

#[derive(clap::Args)]
pub struct Args {
    /// DIMACS, QDIMACS, QCIR or QCSP, perhaps compressed [default: standard input]
    input: Option<PathBuf>,
    /// Write the report as JSON
    #[arg(long)]
    json: bool,
    /// Accept fewer clauses than the header declares
    #[arg(long)]
    relaxed: bool,
}

#[derive(serde::Serialize)]
struct Report<'a> {
    version: u32,
    #[serde(flatten)]
    analysis: &'a Analysis,
}

pub fn run(args: &Args) -> Result<Status> {
    let analysis =
        &analyze(&files::read_sentence(args.input.as_deref(), args.relaxed, false)?.instance);
    files::print(|out| match args.json {
        true => writeln!(
            out,
            "{}",
            serde_json::to_string_pretty(&Report { version: VERSION, analysis })?
        ),
        false => write_text(analysis, out),
    })?;
    Ok(0)
}

fn write_text(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    let Analysis { variables, universal_variables, atoms, largest_arity, prefix, .. } = analysis;
    let mut blocks: Vec<String> = prefix
        .iter()
        .take(BLOCKS_SHOWN)
        .map(|b| format!("{} {}", b.quantifier, b.variables))
        .collect();
    blocks.extend((prefix.len() > BLOCKS_SHOWN).then(|| format!("... ({} blocks)", prefix.len())));
    blocks.extend(prefix.is_empty().then(|| "none".to_owned()));
    let unknown =
        if analysis.largest_domain.is_some() { "unknown: too large" } else { "does not apply" };
    let answer = |known: Option<bool>| {
        known.map_or(unknown, |yes| if yes { "yes" } else { "no" }).to_owned()
    };
    let mut rows = vec![
        ("variables", format!("{variables} ({universal_variables} universal)")),
        ("atoms", format!("{atoms} (largest arity {largest_arity})")),
        (
            "largest domain",
            analysis.largest_domain.map_or("infinite".to_owned(), |size| size.to_string()),
        ),
        ("prefix", blocks.join(", ") + if analysis.prenex { "" } else { ", once made prenex" }),
        ("Q-width", format!("at most {}", analysis.q_width_at_most)),
        ("coverwidth", format!("at most {}", analysis.coverwidth_at_most)),
    ];
    if let Some(boolean) = &analysis.boolean {
        rows.extend([
            ("Horn", answer(boolean.classes.horn)),
            ("dual Horn", answer(boolean.classes.dual_horn)),
            ("2-CNF", answer(boolean.classes.two_cnf)),
            ("affine", answer(Some(boolean.affine))),
        ]);
    }
    rows.push(("AC decides the language", answer(analysis.ac_decides_language)));
    rows.push(("slice-semilattice", answer(analysis.slice_semilattice)));
    rows.iter().try_for_each(|(label, value)| writeln!(out, "{label:<25}{value}"))?;
    let spell = |Guarantee { method, k, because }: &Guarantee| {
        format!(
            "--method {}{} ({because})",
            method.name(),
            k.map_or(String::new(), |k| format!(" -k {k}"))
        )
    };
    let sure: Vec<String> = match analysis.decided_by.first() {
        Some(cheapest) if cheapest.k.is_none() => vec![spell(cheapest)],
        _ => analysis.decided_by.iter().map(spell).collect(),
    };
    match &sure[..] {
        [] => writeln!(out, "No method is sure to decide this input."),
        _ => writeln!(out, "Sure to decide this input: {}.", sure.join(" or ")),
    }
}
