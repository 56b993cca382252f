//! `typeset` on definitions, and its LaTeX in `pdflatex`.

use super::{ANY_ARGUMENT, desk, edited, example};
use crate::support::{Scratch, files, repo};

/// A definition whose words LaTeX and HTML would take for their own, with a rule that is wider than a page.
fn awkward() -> String {
    let wide = vec!["e_long'"; 24].join(" & ");
    format!(
        "calculus odd \"100% <b>odd</b> & #1_a \\\\input\"\nsyntax\n  s : string\n  \
         e, τ ::= s | e & e @left 1 | % e @prefix 2 | # e @prefix 2 | snake_case | ⟦ e ⟧ | e ↯ @postfix 3\n\
         judgment e ⇓ τ\n  e₁ ⇓ τ''    {wide} ⇓ τ\n  --- A_%&#\n  % e₁ & # e_long' ⇓ ⟦τ⟧ & τ''\n\n  \
         --- B\n  \"}} \\\\ $ ~ ^\" ⇓ snake_case ↯\n"
    )
}

#[test]
fn each_rule_and_production_has_a_macro_that_the_rules_use() {
    let latex = desk(&["refs"]).sh("typeset refs.calculus").exits(0).stdout;
    assert!(latex.contains(r"\providecommand{\myRefsEBang}[1]{{!}#1}"), "{latex}");
    let rule = latex.split(r"\providecommand").find(|it| it.starts_with(r"{\myRefsRuleTDeref}")).unwrap();
    assert!(rule.contains(r"\inferrule[{T{-}Deref}]") && rule.contains(r"\myRefsEBang{{e}}"), "{rule}");
    assert!(!latex.contains(r"\documentclass") && latex.ends_with("\\myRefsAll\n"));
}

#[test]
fn what_is_set_is_what_runs_under_a_mutant() {
    let scratch = desk(&["refs"]);
    let rule = |flags: &str| {
        let latex = scratch.sh(&format!("typeset refs.calculus --macros {flags}")).exits(0).stdout;
        latex.split(r"\providecommand").find(|it| it.starts_with(r"{\myRefsRuleTApp}")).unwrap().to_owned()
    };
    let counts = |rule: String| (rule.matches(r"\SoundstepFormula").count(), rule.matches("{T}_{1}").count());
    assert_eq!(counts(rule("")), (3, 2));
    assert_eq!(counts(rule("--mutant T-App.argument")), (2, 1));
    assert_eq!(counts(rule("--mutant T-App.1.any-T1")), (3, 1));
}

#[test]
fn awkward_words_stay_words() {
    let scratch = Scratch::new();
    scratch.write("odd.calculus", awkward());
    let latex = scratch.sh("typeset odd.calculus --standalone").exits(0).stdout;
    for text in [
        r"100\% ",
        r"A\_\%\&\#",
        r"snake\_case",
        r"{{\tau}}''",
        r"{e}'_{\mathit{long}}",
        r"{e}_{1}",
        r"\llbracket",
    ] {
        assert!(latex.contains(text), "no {text} in {latex}");
    }
    assert!(!latex.contains(r"\input") && latex.is_ascii());
    scratch
        .sh("typeset odd.calculus --format html")
        .exits(0)
        .says("<h1>100% &lt;b&gt;odd&lt;/b&gt; &amp; #1_a");
    scratch.sh("typeset odd.calculus --format text").exits(2).says("takes a finding");
    scratch.sh("typeset none.calculus").exits(2).says("cannot read none.calculus");
}

/// Compiles a document, and asserts that nothing sticks out of a page.
#[track_caller]
fn compile(scratch: &Scratch, name: &str, latex: &str) {
    scratch.write("a.tex", latex);
    let done = scratch
        .program("pdflatex", ["-interaction=nonstopmode", "-halt-on-error", "a.tex"])
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&done.stdout);
    assert!(done.status.success() && !log.contains("Overfull") && !latex.contains("[U+"), "{name}: {log}");
}

#[test]
#[ignore = "needs pdflatex"]
fn every_definition_compiles_with_every_rule_and_fits_the_page() {
    let scratch = Scratch::new();
    let folders = ["definitions", "examples/definitions", "examples/redex-benchmark"].map(repo);
    let paths = folders.iter().flat_map(files).filter(|it| it.extension().is_some_and(|it| it == "calculus"));
    for path in paths.chain([scratch.write("odd.calculus", awkward())]) {
        let name = path.to_str().unwrap();
        let latex = scratch.run(["typeset", name, "--standalone"]).exits(0).stdout;
        let model = soundstep_notation::Definition::load(&path).unwrap().model(&[]).unwrap();
        let rules: usize = model.judgments.iter().filter(|it| !it.hidden).map(|it| it.rules.len()).sum();
        assert_eq!(latex.matches(r"\inferrule[").count(), rules + model.claims.len(), "{name}");
        compile(&scratch, name, &latex);
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn a_finding_compiles_and_a_paper_can_redefine_a_production() {
    let scratch = Scratch::new();
    scratch.write("refs.calculus", edited(&example("refs"), ANY_ARGUMENT));
    scratch.write("a.refs", format!("(λx:Int. x) unit{}", " + !(ref ((λy:Int. y) 1))".repeat(30)));
    compile(&scratch, "a finding", &scratch.sh("typeset a.refs --standalone").exits(0).stdout);
    scratch.write("rules.tex", scratch.sh("typeset refs.calculus --macros").exits(0).stdout);
    let paper = r"\documentclass{article}\usepackage{amsmath,amssymb,stmaryrd,graphicx,xcolor,mathpartir}
        \newcommand{\myRefsEBang}[1]{\typeout{mine}{*}#1}\input{rules}
        \begin{document}\[\myRefsRuleTDeref\]\end{document}";
    compile(&scratch, "a paper", paper);
    assert!(scratch.read("a.log").contains("\nmine\n"));
}
