//! The ways in which a judgment or a run can fail.

use crate::{Catalogue, Limit, Premise, Property, Rule, Span};

/// What a parser or a typing rule returns.
pub type Judgment<T> = Result<T, Rejection>;

/// On what ground a program was refused.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ground {
    /// It is not in the grammar.
    Syntax,
    /// This premise fails.
    Premise(&'static Premise),
    /// It is too large for Soundstep, which says nothing about the program.
    Limit(Limit),
    /// The rules give it no derivation, and no one premise is to blame.
    Unmet,
    /// The rules could not be decided on it, for this reason.
    Undecided(&'static str),
}

/// Why a program was refused, and where.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rejection(Box<(Ground, Span, String)>);

impl Rejection {
    /// The text at `span` is not in the grammar.
    #[cold]
    pub fn syntax(span: Span, message: impl Into<String>) -> Self {
        Self(Box::new((Ground::Syntax, span, message.into())))
    }

    /// The premise fails for the term at `span`.
    #[cold]
    pub fn premise(premise: &'static Premise, span: Span) -> Self {
        Self(Box::new((Ground::Premise(premise), span, String::new())))
    }

    /// The text at `span` passes a limit.
    #[cold]
    pub fn limit(limit: Limit, span: Span) -> Self {
        Self(Box::new((Ground::Limit(limit), span, String::new())))
    }

    /// No rule fits the term at `span`.
    #[doc(hidden)]
    pub fn unmet(span: Span) -> Self {
        Self(Box::new((Ground::Unmet, span, String::new())))
    }

    /// Whether the program is accepted could not be decided.
    #[doc(hidden)]
    pub fn undecided(reason: &'static str) -> Self {
        Self(Box::new((Ground::Undecided(reason), Span::NONE, String::new())))
    }

    /// Adds a sentence on the case at hand.
    pub fn because(mut self, detail: impl Into<String>) -> Self {
        self.0.2 = detail.into();
        self
    }

    /// On what ground the program was refused.
    #[doc(hidden)]
    pub fn ground(&self) -> Ground {
        self.0.0
    }

    /// Where in the source.
    pub fn span(&self) -> Span {
        self.0.1
    }

    /// The sentence on the case at hand. It may be empty.
    pub fn detail(&self) -> &str {
        &self.0.2
    }

    /// The whole message, on one line.
    #[doc(hidden)]
    pub fn message(&self, catalogue: &Catalogue) -> String {
        let premise = match self.ground() {
            Ground::Syntax | Ground::Unmet => return self.detail().to_owned(),
            Ground::Undecided(reason) if self.detail().is_empty() => return format!("undecided: {reason}"),
            Ground::Undecided(_) => return format!("undecided: {}", self.detail()),
            Ground::Limit(limit) => return limit.to_string(),
            Ground::Premise(premise) => premise,
        };
        let (id, about) = (catalogue.id(premise), premise.named().about().trim_end_matches('.'));
        match self.detail() {
            "" => format!("{id} fails ({about})"),
            detail => format!("{id} fails ({about}): {detail}"),
        }
    }
}

/// A property that a run broke.
///
/// The property, rule and premise together are its cause, which shrinking keeps. A hunt groups by
/// the property and the rule, or where no rule is named, the premise.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// What was broken.
    pub property: &'static Property,
    /// The rule to blame: the one that took the bad step, or the one that typed a stuck term.
    pub rule: Option<&'static Rule>,
    /// The premise that no longer holds.
    pub premise: Option<&'static Premise>,
    /// What went wrong, for a person.
    pub detail: String,
}

impl Violation {
    /// The property is broken, as `detail` explains.
    #[cold]
    pub fn new(property: &'static Property, detail: impl Into<String>) -> Self {
        Self { property, rule: None, premise: None, detail: detail.into() }
    }

    /// The property is broken because a judgment that it asks for failed.
    #[cold]
    pub fn of(property: &'static Property, rejection: &Rejection) -> Self {
        let premise = match rejection.ground() {
            Ground::Premise(premise) => Some(premise),
            _ => None,
        };
        Self { premise, ..Self::new(property, rejection.detail()) }
    }

    /// Names the rule to blame.
    pub fn by(self, rule: &'static Rule) -> Self {
        Self { rule: Some(rule), ..self }
    }
}

/// Why a run ended before it reached a value.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// One of the calculus's own errors. Make it with [`Stop::error`].
    Error(Box<RunError>),
    /// The step budget is spent.
    OutOfFuel,
    /// A property is broken.
    Violation(Box<Violation>),
    /// A value, the output or the run's memory passed a limit.
    Limit(Limit),
    /// The rules could not be decided, for this reason. It is neither a pass nor a finding.
    Unknown(&'static str),
    /// The harness ended the run: it was interrupted, or it reached a state already explored.
    Cut,
}

/// An error that the calculus defines, such as a null pointer.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunError {
    /// The calculus's name for the error.
    pub kind: &'static str,
    /// The places in the source that explain it, each with a sentence.
    pub labels: Vec<(Span, String)>,
}

impl Stop {
    /// The run ends in the calculus's error `kind`. See also [`Run::error`](crate::Run::error).
    pub fn error(kind: &'static str, labels: Vec<(Span, String)>) -> Self {
        Self::Error(Box::new(RunError { kind, labels }))
    }
}

impl From<Violation> for Stop {
    fn from(violation: Violation) -> Self {
        Self::Violation(Box::new(violation))
    }
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}
