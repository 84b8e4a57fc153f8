//! Makes the one script that stands for a whole program.

use hashbrown::HashMap;

use crate::formula::Formula;
use crate::front::ast::Program;
use crate::options::Options;
use crate::report::properties::Table;
use crate::solve::script::{self, Property};
use crate::source::Diagnostic;
use crate::symex::{self, Bound, Job, Kind, Site};

/// Without `--unwind`: loops that constants control run for up to a few seconds, and the others ten times.
const DEFAULT_BOUND: Bound = Bound { unwind: 10, free_instructions: 10_000_000 };

/// If that is not enough, the script can prove nothing anyway, so it may as well be small.
const FALLBACK_BOUND: Bound = Bound { free_instructions: 20_000, ..DEFAULT_BOUND };

/// What [`translate`](crate::translate) made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The SMT-LIB script.
    pub text: String,
    /// What was assumed about the program.
    pub warnings: Vec<Diagnostic>,
}

pub(crate) fn translate(job: &Job, options: &Options) -> Result<Translation, Diagnostic> {
    let (files, mut table) = (&job.program.files, Table::new(job, options)?);
    // An assertion that is not checked must not hide the paths that fail it.
    let job = &Job { continues_after_failure: !options.properties.is_empty(), ..*job };
    let bound = options.unwind.map_or(DEFAULT_BOUND, |unwind| Bound { unwind, free_instructions: 0 });
    let mut formula = Formula::default();
    let mut unroll = |bound| symex::unroll(job, bound, &mut formula).map_err(|stop| stop.diagnostic(files));
    let mut unrolling = unroll(bound)?;
    if options.unwind.is_none() && unrolling.is_spent && unrolling.open_sites(Kind::Cut).next().is_some() {
        unrolling = unroll(FALLBACK_BOUND)?;
    }
    if let Some(site) = unrolling.open_sites(Kind::Refusal).next() {
        return Err(site.diagnostic(job.program));
    }
    let mut warnings = unrolling.warnings(files);
    if options.unwind.is_none() {
        let message = "no small constant bounds this, so it is cut off; choose a bound with --unwind";
        warnings.extend(unrolling.open_sites(Kind::Cut).map(|site| files.diagnostic(site.at, message)));
        warnings.dedup();
    }
    let is_property =
        |site: &&Site| site.kind == Kind::Violation || site.kind == Kind::Cut && options.unwinding_assertions;
    let properties =
        by_line(unrolling.sites.iter().filter(is_property).filter(|site| table.is_selected(site)), job.program);
    let heading = "; Written by c2smt. `unsat` means that none of the properties at the end can fail.";
    Ok(Translation { text: format!("{heading}\n{}", script::write(&formula, &properties)), warnings })
}

/// One property for each line and message.
fn by_line<'a>(sites: impl Iterator<Item = &'a Site>, program: &Program) -> Vec<Property> {
    let (mut properties, mut positions) = (Vec::new(), HashMap::new());
    for site in sites {
        let position = *positions.entry((site.at, &site.message)).or_insert_with(|| {
            let description = format!("{}: {}", program.files.show(site.at), site.description(program));
            properties.push(Property { description, failures: Vec::new() });
            properties.len() - 1
        });
        properties[position].failures.extend(site.failures.iter().map(|&(condition, _)| condition));
    }
    properties
}
