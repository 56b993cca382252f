//! Files as users have them, in every calculus of the build.

use serde_json::Value;
use soundstep::Subject;

use crate::support::{Done, Scratch};

/// Programs of one calculus. The `{}` in a form stands for its part, repeated.
struct Samples {
    /// It ends in a value. It has a comment, a `-` between spaces, and any string that the calculus allows.
    program: &'static str,
    /// Far too much of one thing: a form, its part, and how many times.
    floods: &'static [(&'static str, &'static str, usize)],
    /// A declaration that extends the one before it, for a hierarchy, and the program around it.
    hierarchy: Option<(&'static str, &'static str)>,
    /// A string doubles until it passes the limit.
    doubling: Option<&'static str>,
}

fn samples(subject: &Subject) -> Samples {
    match subject.info().name {
        "relj" | "relj-fool" => Samples {
            program: "// café\nclass A { int n; }\na = new A();\na.n = 5 - 2;\nprint \"a b\";\nprint a.n;\n",
            floods: &[
                ("print {}", "(", 1_000_000),
                ("print {}1;", "1 + ", 100_000),
                ("int x; {}", "x = x + 1; ", 100_000),
            ],
            hierarchy: Some((
                "class C0 { int n; }\n{}x = new C10000(); print x.n;",
                "class CNEXT extends CLAST {}\n",
            )),
            doubling: Some(
                "class A { String f(String s) { return this.f(s + s); } } a = new A(); print a.f(\"x\");",
            ),
        },
        "imp-sigma" => Samples {
            program: "// café\nlet o = [n = 5] in\no.n := o.n - 2;\no.n\n",
            floods: &[
                ("{}", "(", 1_000_000),
                ("{}1", "1 + ", 100_000),
                ("let o = [n = 0] in {}1", "o.n := 1; ", 100_000),
            ],
            hierarchy: None,
            doubling: None,
        },
        "mungo" => Samples {
            program: "// café\nclass main[{main; end}] {\n  int n\n  void main() { n = (5 - 2); print(\"a b\"); print(n) }\n}\n",
            floods: &[
                ("class main[{main; end}] { void main() { {} } }", "(", 1_000_000),
                ("class main[{main; end}] { int n void main() { n = ({}1) } }", "1 + ", 100_000),
                ("class main[{main; end}] { int n void main() { {}unit } }", "n = 1; ", 100_000),
                ("class main[{}end] { void main() { unit } }", "{main; ", 100_000),
            ],
            hierarchy: None,
            doubling: None,
        },
        "babelsberg" => Samples {
            program: "// café\nx := 5 - 2;\ns := \"a b\"\n",
            floods: &[
                ("x := {}", "(", 1_000_000),
                ("x := {}1", "1 + ", 100_000),
                ("x := 0; {}skip", "x := x + 1; ", 100_000),
            ],
            hierarchy: None,
            doubling: Some("x := \"a\"; while true do x := x + x"),
        },
        other => panic!("{other} needs an entry in this table"),
    }
}

/// One calculus, and a folder for its files.
struct Desk(Subject, Scratch);

impl Desk {
    fn all() -> impl Iterator<Item = (Self, Samples)> {
        soundstep::calculi().into_iter().map(|it| (Self(it.clone(), Scratch::new()), samples(&it)))
    }

    /// Runs `command` on a file of these bytes, with at most 2 GB of memory where a shell can say so.
    fn on(&self, command: &str, bytes: impl AsRef<[u8]>) -> Done {
        let info = self.0.info();
        let file = format!("program.{}", info.extension);
        self.1.write(&file, bytes);
        let words = [command, &file, "--calculus", info.name, "--format", "json"];
        if !cfg!(target_os = "linux") {
            return self.1.run(words);
        }
        let capped = ["-c", "ulimit -v 2097152; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_soundstep")];
        self.1.program("sh", capped.into_iter().chain(words)).output().unwrap().into()
    }
}

fn result(done: Done) -> Value {
    let mut object = done.exits(0).json();
    object["file"].take();
    object
}

#[test]
fn every_way_of_saving_a_file_gives_one_result() {
    for (desk, Samples { program, .. }) in Desk::all() {
        let expected = result(desk.on("run", program));
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let marked = format!("\u{feff}{program}");
        // A space inside a string is part of its value.
        let spaces = |space: &str| program.replace(' ', space).replace(&format!("a{space}b"), "a b").into();
        let files: [Vec<u8>; 10] = [
            marked.clone().into(),
            wide(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(program, u16::to_le_bytes),
            program.replace('\n', "\r\n").into(),
            program.replace('\n', "\r").into(),
            program.trim_end().into(),
            spaces("\t"),
            spaces("\u{a0}"),
            spaces(" \u{202f}"),
        ];
        for file in files {
            assert_eq!(result(desk.on("run", &file)), expected, "{}", String::from_utf8_lossy(&file));
        }
        let legacy: Vec<_> = program.chars().map(|it| it as u8).collect();
        assert_eq!(result(desk.on("run", legacy).says("read as Windows-1252")), expected);
        let piped = format!("run - --calculus {} --format json", desk.0.info().name);
        assert_eq!(result(desk.1.piped(&piped, &marked)), expected);
    }
}

#[test]
fn an_extension_matches_in_any_letter_case() {
    for (desk, Samples { program, .. }) in Desk::all() {
        let extension = desk.0.info().extension;
        let owner = soundstep::calculi().into_iter().find(|it| it.info().extension == extension).unwrap();
        let file = format!("A B.{}", extension.to_uppercase());
        desk.1.write(&file, program);
        assert_eq!(
            desk.1.run(["check", &file, "--format=json"]).exits(0).json()["calculus"],
            owner.info().name
        );
    }
}

#[test]
fn a_character_from_a_pdf_is_named_where_it_stands() {
    for (desk, Samples { program, .. }) in Desk::all() {
        let pasted = [
            ("–", "an en dash"),
            ("—", "an em dash"),
            ("−", "a minus sign"),
            ("- “x” -", "curly double quote"),
            ("- ’", "curly single quote"),
        ];
        for (text, name) in pasted {
            let object =
                desk.on("check", program.replace(" - ", &format!(" {text} "))).exits(3).says(name).json();
            assert_eq!(object["line"], program.lines().position(|it| it.contains(" - ")).unwrap() + 1);
        }
    }
}

#[test]
fn a_file_that_holds_no_program_gets_its_own_message() {
    for (desk, Samples { program, .. }) in Desk::all() {
        for command in ["check", "run", "shrink"] {
            desk.on(command, "").exits(3).says("the file is empty");
            desk.on(command, b"\x7fELF\x02\x01\x01\0\0\0\0\0").exits(2).says("binary file");
            desk.on(command, format!("{program} }} ]")).exits(3).says("expected");
        }
        desk.on("check", b"\xff\xfe\0\0a\0\0\0").exits(2).says("UTF-32");
        desk.on("check", [program.as_bytes(), b"// \xe9"].concat()).exits(2).says("Windows-1252");
        desk.1.sh("run absent").exits(2).says("cannot read absent: there is no such file");
        desk.1.sh("check .").exits(2).says("it is a folder");
    }
}

#[test]
fn a_file_may_have_megabytes_and_past_the_limit_is_refused() {
    for (desk, Samples { program, .. }) in Desk::all() {
        let padded = |megabytes: usize| format!("{}{program}", "// fifteen more\n".repeat(megabytes << 16));
        assert_eq!(result(desk.on("run", padded(5))), result(desk.on("run", program)));
        desk.on("run", padded(16)).exits(2).says("passed the limit of 16777216 bytes in a file");
    }
}

/// A huge program runs to its value, or is refused with the name of a limit.
#[track_caller]
fn runs_or_meets_a_limit(done: Done) {
    if done.code != 0 {
        assert_eq!(done.exits(2).says("passed the limit of").json()["outcome"], "limit");
    }
}

#[test]
fn floods_and_deep_hierarchies_never_crash() {
    for (desk, samples) in Desk::all() {
        for (form, part, times) in samples.floods {
            runs_or_meets_a_limit(desk.on("run", form.replacen("{}", &part.repeat(*times), 1)));
        }
        if let Some((form, part)) = samples.hierarchy {
            let level = |n: usize| part.replace("NEXT", &(n + 1).to_string()).replace("LAST", &n.to_string());
            runs_or_meets_a_limit(
                desk.on("run", form.replacen("{}", &(0..10_000).map(level).collect::<String>(), 1)),
            );
        }
        if let Some(program) = samples.doubling {
            desk.on("run", program).exits(2).says("passed the limit of");
        }
    }
}
