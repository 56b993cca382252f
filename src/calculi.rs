//! The calculi that Soundstep ships: one entry joins each to its theorems and its generator.

use soundstep_harness::Subject;

/// The calculi of this build. The first is the default.
pub fn calculi() -> Vec<Subject> {
    #[allow(unused_imports)]
    use {soundstep_calculi as rules, soundstep_generators as cases, soundstep_invariants as checks};
    #[cfg(feature = "relj")]
    let relj = |version, definition| {
        let theorems = checks::agreement::Agreeing::new(version, checks::relj::Theorems(version), definition);
        Subject::new(version, theorems, cases::relj::Programs::new(version))
    };
    vec![
        #[cfg(feature = "relj")]
        relj(rules::relj::Relj::Extended, || crate::papers::defined("relj-extras")),
        #[cfg(feature = "relj")]
        relj(rules::relj::Relj::Fool, || crate::papers::defined("relj-fool-extras")),
        #[cfg(feature = "imp-sigma")]
        Subject::new(
            rules::imp_sigma::ImpSigma,
            checks::agreement::Agreeing::new(rules::imp_sigma::ImpSigma, checks::imp_sigma::Theorems, || {
                crate::papers::defined("imp-sigma-extras")
            }),
            cases::imp_sigma::Programs,
        ),
        #[cfg(feature = "mungo")]
        Subject::new(rules::mungo::Mungo, checks::mungo::Theorems, cases::mungo::Programs),
        #[cfg(feature = "babelsberg")]
        Subject::new(
            rules::babelsberg::Babelsberg,
            checks::babelsberg::Theorems,
            cases::babelsberg::Programs,
        ),
    ]
}
