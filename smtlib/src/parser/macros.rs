//! Functions from `define-fun`, which are expanded where they are applied.

use hashbrown::HashMap;

use crate::{Sort, TermId, TermMap, Terms};

/// Definitions that each apply the one before twice double in size, so one expansion is capped.
const MAX_EXPANSION: usize = 1 << 21;
/// Remembered instances are dropped beyond this many, which take some 100 MiB.
const MAX_REMEMBERED: usize = 1 << 22;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct MacroId(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Substitution(u32);

struct Macro {
    parameters: Box<[TermId]>,
    body: TermId,
}

/// All definitions share one constant for each position and sort of parameter. Hardware models chain thousands
/// of definitions over one state; this way passing the state on costs nothing, and the chain is expanded once.
#[derive(Default)]
pub(super) struct Macros {
    definitions: Vec<Macro>,
    parameters: HashMap<(usize, Sort), TermId>,
    /// Whether a term mentions a parameter. That depends on the term alone, so it holds in every scope.
    open: TermMap<bool>,
    /// By their arguments, which also fix the parameters.
    substitutions: HashMap<Box<[TermId]>, Substitution>,
    /// Keyed by terms, never by names, so a `pop` or a new definition under an old name leaves them right. They are
    /// dropped together with `substitutions`, whose numbers they hold.
    instances: HashMap<(Substitution, TermId), TermId>,
    /// No expansion adds terms beyond this many in all.
    pub(super) max_terms: Option<usize>,
}

impl Macros {
    pub(super) fn parameter(&mut self, terms: &mut Terms, position: usize, sort: Sort) -> TermId {
        *self.parameters.entry((position, sort)).or_insert_with(|| {
            let parameter = terms.declare_const("parameter", sort);
            self.open.insert(parameter, true);
            parameter
        })
    }

    pub(super) fn define(&mut self, terms: &Terms, parameters: Box<[TermId]>, body: TermId) -> MacroId {
        self.is_open(terms, body);
        self.definitions.push(Macro { parameters, body });
        MacroId(self.definitions.len() as u32 - 1)
    }

    pub(super) fn parameters(&self, id: MacroId) -> &[TermId] {
        &self.definitions[id.0 as usize].parameters
    }

    pub(super) fn body(&self, id: MacroId) -> TermId {
        self.definitions[id.0 as usize].body
    }

    pub(super) fn is_open(&mut self, terms: &Terms, term: TermId) -> bool {
        if self.parameters.is_empty() {
            return false;
        }
        let open = &mut self.open;
        for below in terms.post_order(&[term], |below| !open.contains(below) && open.insert(below, false).is_none()) {
            open.insert(below, terms.args(below).iter().any(|&arg| open[arg]));
        }
        open[term]
    }

    /// The body at `args`, which have the right sorts, or else what it would exceed.
    pub(super) fn expand(&mut self, terms: &mut Terms, id: MacroId, args: &[TermId]) -> Result<TermId, String> {
        let Macro { ref parameters, body } = self.definitions[id.0 as usize];
        if **parameters == *args || !self.open[body] {
            return Ok(body);
        }
        if self.instances.len() > MAX_REMEMBERED {
            self.instances.clear();
            self.substitutions.clear();
        }
        let fresh = Substitution(self.substitutions.len() as u32);
        let key = *self.substitutions.entry_ref(args).or_insert(fresh);
        self.instances.extend(parameters.iter().zip(args).map(|(&parameter, &arg)| ((key, parameter), arg)));
        let most_terms = terms.count() + MAX_EXPANSION;
        let (mut stack, mut images) = (vec![body], Vec::new());
        while let Some(&top) = stack.last() {
            if self.instances.contains_key(&(key, top)) {
                stack.pop();
                continue;
            }
            images.clear();
            for &arg in terms.args(top) {
                match if self.open[arg] { self.instances.get(&(key, arg)) } else { Some(&arg) } {
                    Some(&image) => images.push(image),
                    None => stack.push(arg),
                }
            }
            if images.len() == terms.args(top).len() {
                self.instances.insert((key, top), terms.app(terms.op(top), &images));
                if terms.count() > most_terms {
                    return Err(format!("{MAX_EXPANSION} terms"));
                }
                if self.max_terms.is_some_and(|most| terms.count() > most) {
                    return Err("the memory limit allows".to_owned());
                }
            }
        }
        Ok(self.instances[&(key, body)])
    }
}
