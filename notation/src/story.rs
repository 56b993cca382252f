//! Why one case breaks a claim, in the definition's own notation. The engine works it out, and a report sets it.

use crate::marks::Marks;

/// What a reader needs to follow one counterexample.
#[derive(Debug, Clone, Default)]
pub struct Story {
    /// The claim that is broken, or the built-in property.
    pub property: String,
    /// Each metavariable, and the value with which it breaks the claim.
    pub values: Vec<(Marks, Marks)>,
    /// The derivations of the claim's premises, or of the condition on a program.
    pub holds: Vec<Proof>,
    /// The step among the premises, or else the last one that the run took.
    pub step: Option<Step>,
    /// The attempt at the claim's conclusions.
    pub attempt: Vec<Proof>,
    /// The configuration that should step, and cannot.
    pub stuck: Option<Stuck>,
    /// The names that the proofs give to large contexts, with what each stands for.
    pub names: Vec<(Marks, Marks)>,
}

/// A derivation, or an attempt at one.
#[derive(Debug, Clone)]
pub struct Proof {
    /// What it shows, or should.
    pub formula: Marks,
    /// Whether it does.
    pub standing: Standing,
    /// Its last rule.
    pub rule: Option<String>,
    /// What stands above the bar.
    pub premises: Vec<Proof>,
}

/// What is known of one formula in a proof.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Standing {
    /// It holds.
    Holds,
    /// It holds, and its derivation is left out.
    Cut,
    /// It fails, because one of its premises does.
    Blocked,
    /// The same, and so many rules between it and its premises are left out.
    Skipping(usize),
    /// This is what fails.
    Fails {
        /// The premise that it is an instance of, such as `T-App.2`.
        premise: Option<String>,
        /// What the rules derive for the same subject.
        instead: Option<Marks>,
    },
    /// It comes after a premise that fails.
    Untried,
}

/// One step of the machine.
#[derive(Debug, Clone)]
pub struct Step {
    /// Whether it is among the claim's premises. If not, it leads to the configuration that breaks the claim.
    pub claimed: bool,
    /// The rules that take it, from the outermost to the one that reduces the redex.
    pub rules: Vec<String>,
    /// The configuration, with its redex marked.
    pub before: Marks,
    /// The next one, with what the redex became.
    pub after: Marks,
}

/// A configuration with no step.
#[derive(Debug, Clone)]
pub struct Stuck {
    /// All of it, with the part that is to blame marked, if one is.
    pub configuration: Marks,
    /// The attempts by rules whose left side fits, furthest first.
    pub attempts: Vec<Proof>,
    /// The rules that reduce terms like the marked part, and do not fit it.
    pub misfits: Vec<String>,
}

impl Proof {
    /// A formula with nothing above it.
    pub fn leaf(formula: Marks, standing: Standing) -> Self {
        Self { formula, standing, rule: None, premises: Vec::new() }
    }

    /// Itself and all above it, each before its own premises, with its distance from this root.
    pub fn nodes(&self) -> impl Iterator<Item = (usize, &Self)> {
        let mut pending = vec![(0, self)];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.1.premises.iter().rev().map(|it| (next.0 + 1, it)));
            Some(next)
        })
    }

    /// Whether it is a failed premise, or on the way to one.
    pub fn fails(&self) -> bool {
        matches!(self.standing, Standing::Blocked | Standing::Skipping(_) | Standing::Fails { .. })
    }
}
