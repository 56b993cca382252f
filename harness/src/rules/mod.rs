//! Rules as named values. One declaration drives messages, traces, coverage and mutation.

mod active;
mod catalogue;
mod item;

pub use active::{Counts, RuleSet, Rules, undeclared_message};
pub use catalogue::{Catalogue, Mutant};
pub use item::{Erratum, Feature, Item, Named, Note, Premise, Property, PropertyKind, Rule, RuleKind, Slip};

/// Declares rules, premises, slips, errata, properties and features, and lists them in one static.
///
/// Each doc comment is also the text that `soundstep rules` and the reports show. An id in quotes
/// replaces the Rust name. A premise's id is `Rule.premise`, with hyphens for underscores.
///
/// ```
/// # use soundstep_harness as soundstep;
/// soundstep::declare! {
///     pub static ITEMS;
///
///     /// Application.
///     typing TApp = "T-App" {
///         /// The operator has a function type.
///         function [fixed: "without it there is no result type"],
///         /// The argument has the parameter's type.
///         argument,
///     };
///     /// Equality.
///     typing TEq {
///         /// Both operands have one type.
///         comparable [harmless: "== reduces on any two values"],
///     };
///     /// Beta reduction.
///     reduction Beta;
///     /// Substitution goes under a binder of the same name.
///     slip Captures = "Beta.captures";
///     /// As printed, no rule reduces `hd nil`.
///     erratum HdNil = "hd-nil";
///     /// A well-typed term is a value or takes a step.
///     theorem Progress = "progress";
///     /// Weakening.
///     lemma Weakening = "lemma-3";
///     /// The run applied a function to a function.
///     feature HigherOrder = "higher-order";
/// }
/// # fn main() { assert_eq!(ITEMS.len(), 8); }
/// ```
///
/// Use it in a module, not inside a function. The kinds of rule are `typing`, `wellformed` and
/// `reduction`. Every premise and every slip is a mutant, except a `fixed` premise. A `harmless`
/// mutant is one that can break no property. An erratum marked `[ambiguity]` is only another reading
/// of the paper, so the published rules do not have it.
#[macro_export]
macro_rules! declare {
    (
        $vis:vis static $list:ident;
        $(
            $(#[doc = $doc:literal])+
            $kind:ident $name:ident $(= $id:literal)? $([$($note:tt)+])? $({ $($body:tt)* })?;
        )+
    ) => {
        $(
            $crate::declare!(@item $kind [$vis] $name [$($doc)+]
                [$crate::declare!(@named [$($id)? $name] [$($doc)+] [$($($note)+)?])]
                { $($($body)*)? });
        )+
        /// Everything declared here, for the calculus's catalogue.
        $vis static $list: &[$crate::rules::Item] = &[$($name.item()),+];
    };
    (@named [$id:literal $name:ident] [$($doc:literal)+] $note:tt) => {
        $crate::rules::Named::new($id, concat!($($doc),+), $crate::declare!(@note $note))
    };
    (@named [$name:ident] [$($doc:literal)+] $note:tt) => {
        $crate::rules::Named::new(stringify!($name), concat!($($doc),+), $crate::declare!(@note $note))
    };
    (@note []) => { $crate::rules::Note::None };
    (@note [harmless: $why:expr]) => { $crate::rules::Note::Harmless($why) };
    (@note [ambiguity]) => { $crate::rules::Note::Ambiguity };
    (@note [fixed: $why:expr]) => { $crate::rules::Note::Fixed($why) };
    (@item typing $($rest:tt)+) => { $crate::declare!(@rule Typing $($rest)+); };
    (@item wellformed $($rest:tt)+) => { $crate::declare!(@rule WellFormed $($rest)+); };
    (@item reduction $($rest:tt)+) => { $crate::declare!(@rule Reduction $($rest)+); };
    (@item slip $($rest:tt)+) => { $crate::declare!(@plain Slip new $($rest)+); };
    (@item erratum $($rest:tt)+) => { $crate::declare!(@plain Erratum new $($rest)+); };
    (@item theorem $($rest:tt)+) => { $crate::declare!(@plain Property theorem $($rest)+); };
    (@item lemma $($rest:tt)+) => { $crate::declare!(@plain Property lemma $($rest)+); };
    (@item feature $($rest:tt)+) => { $crate::declare!(@plain Feature new $($rest)+); };
    (@plain $type:ident $new:ident [$vis:vis] $name:ident [$($doc:literal)+] [$named:expr] {}) => {
        $(#[doc = $doc])+
        #[allow(non_upper_case_globals)]
        $vis static $name: $crate::rules::$type = $crate::rules::$type::$new($named);
    };
    (@rule $kind:ident [$vis:vis] $name:ident [$($doc:literal)+] [$named:expr] {
        $($(#[doc = $about:literal])+ $premise:ident $([$($note:tt)+])?),* $(,)?
    }) => {
        $(#[doc = $doc])+
        #[allow(non_upper_case_globals)]
        $vis static $name: $crate::rules::Rule =
            $crate::rules::Rule::new($named, $crate::rules::RuleKind::$kind, &[$(&$name::$premise),*]);
        /// The premises of the rule of this name.
        #[allow(non_snake_case, non_upper_case_globals)]
        $vis mod $name {
            $(
                $(#[doc = $about])+
                pub static $premise: $crate::rules::Premise = $crate::rules::Premise::new(
                    $crate::declare!(@named [$premise] [$($about)+] [$($($note)+)?]),
                    &super::$name,
                );
            )*
        }
    };
}
