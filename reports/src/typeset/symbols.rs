//! How `pdflatex` writes each symbol, with `amssymb` and `stmaryrd`.

/// Each ASCII symbol that stands for a single one, as a paper would print it.
const DIGRAPHS: [(&str, &str); 21] = [
    ("->", "→"),
    ("-->", "⟶"),
    ("<-", "←"),
    ("<--", "⟵"),
    ("<->", "↔"),
    ("=>", "⇒"),
    ("==>", "⟹"),
    ("<=>", "⇔"),
    ("~>", "⇝"),
    ("|-", "⊢"),
    ("-|", "⊣"),
    ("|=", "⊨"),
    ("|->", "↦"),
    ("|>", "▷"),
    ("<|", "◁"),
    ("<=", "≤"),
    (">=", "≥"),
    ("!=", "≠"),
    ("-o", "⊸"),
    ("...", "…"),
    ("..", "…"),
];

/// The symbol as a paper would print it, and whether a `*` is raised after it, as in `-->*`.
pub(super) fn pretty(symbol: &str) -> (&str, bool) {
    let (stem, starred) = match symbol.strip_suffix('*') {
        Some(stem) if stem.ends_with(['>', '→', '⟶', '⇒', '⟹', '⇝', '↦']) => (stem, true),
        _ => (symbol, false),
    };
    (DIGRAPHS.iter().find(|it| it.0 == stem).map_or(stem, |it| it.1), starred)
}

/// The character that a subscript stands for.
pub(super) fn lowered(c: char) -> Option<char> {
    "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ"
        .chars()
        .zip("0123456789+-aehijklmnoprstuvxβγρφχ".chars())
        .find(|it| it.0 == c)
        .map(|it| it.1)
}

fn raised(c: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿⁱᵃᵇᶜᵈᵉᵏᵐᵖʳˢᵗᵛʷ"
        .chars()
        .zip("0123456789+-niabcdekmprstvw".chars())
        .find(|it| it.0 == c)
        .map(|it| it.1)
}

/// Each symbol, and then its command without the backslash.
const COMMANDS: &str = "\
    αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa λlambda ƛlambda μmu µmu νnu \
    ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda \
    ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega ℓell ℵaleph ℘wp ∂partial ∇nabla ∞infty \
    ⊢vdash ⊣dashv ⊨vDash ⊩Vdash ⊬nvdash ⊭nvDash ⊤top ⊥bot ∀forall ∃exists ∄nexists ¬neg ∧wedge ∨vee ⋀bigwedge ⋁bigvee \
    →rightarrow ←leftarrow ↔leftrightarrow ⟶longrightarrow ⟵longleftarrow ⟷longleftrightarrow ⇒Rightarrow ⇐Leftarrow \
    ⇔Leftrightarrow ⟹Longrightarrow ⟸Longleftarrow ⟺Longleftrightarrow ↦mapsto ⟼longmapsto ↤mapsfrom ⇝rightsquigarrow \
    ↝rightsquigarrow ⤳leadsto ↪hookrightarrow ↩hookleftarrow ↠twoheadrightarrow ↣rightarrowtail ⇀rightharpoonup ↛nrightarrow \
    ⇉rightrightarrows ⇛Rrightarrow ⇢dashrightarrow ⊸multimap ↑uparrow ↓downarrow ⇑Uparrow ⇓Downarrow ↕updownarrow ↗nearrow \
    ↘searrow ↾upharpoonright ↯lightning ∈in ∉notin ∋ni ⊂subset ⊃supset ⊆subseteq ⊇supseteq ⊈nsubseteq ⊊subsetneq ⊏sqsubset \
    ⊐sqsupset ⊑sqsubseteq ⊒sqsupseteq ∪cup ∩cap ⋃bigcup ⋂bigcap ⊎uplus ⊔sqcup ⊓sqcap ∖setminus ∅emptyset ≠neq ≤leq ≥geq \
    ⩽leqslant ⩾geqslant ≰nleq ≪ll ≫gg ≺prec ≻succ ≼preccurlyeq ≽succcurlyeq ⪯preceq ⪰succeq ≲lesssim ≳gtrsim ≡equiv ≈approx \
    ≃simeq ≅cong ∼sim ≁nsim ≍asymp ≜triangleq ≐doteq ∝propto ⋈bowtie ⌣smile ⌢frown ∥parallel ‖Vert ∣mid ×times ÷div ±pm \
    ⊕oplus ⊖ominus ⊗otimes ⊘oslash ⊙odot ⊛circledast ⊞boxplus ⊠boxtimes ⅋bindnasrepma ∘circ ○bigcirc ◦circ •bullet ∙bullet \
    ●bullet ·cdot ⋅cdot ∗ast ⋆star ★bigstar †dagger ‡ddagger ⋄diamond ◇Diamond ◊lozenge ◆blacklozenge □square ■blacksquare \
    ▷triangleright ▹triangleright ⊳rhd ▸blacktriangleright ▶blacktriangleright ◁triangleleft ⊲lhd ◀blacktriangleleft \
    ⊴unlhd ⊵unrhd △triangle ▽triangledown ♯sharp ♭flat ♮natural ✓checkmark ∑sum ∏prod √surd ⨟fatsemi ⨾fatsemi …ldots ⋯cdots \
    ⟨langle ⟩rangle 〈langle 〉rangle ⟦llbracket ⟧rrbracket ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil ⌜ulcorner ⌝urcorner \
    ⦇llparenthesis ⦈rrparenthesis «ll »gg \\backslash ~sim";

/// The name of the command for a symbol.
pub(super) fn command(c: char) -> Option<&'static str> {
    COMMANDS.split(' ').find_map(|entry| entry.strip_prefix(c))
}

/// The letter that a character of another alphabet looks like, with the command for that alphabet.
fn styled(c: char) -> Option<(&'static str, char)> {
    let among =
        |styled: &str, plain: &str| styled.chars().zip(plain.chars()).find(|it| it.0 == c).map(|it| it.1);
    let capital = |first: char| {
        char::from_u32((c as u32).checked_sub(first as u32).filter(|&it| it < 26)? + 'A' as u32)
    };
    let script = among("ℬℰℱℋℐℒℳℛ", "BEFHILMR").or_else(|| capital('𝒜')).or_else(|| capital('𝓐'));
    let double = among("ℂℍℕℙℚℝℤ", "CHNPQRZ").or_else(|| capital('𝔸'));
    let upright = among("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo");
    script.map(|it| ("mathcal", it)).or(double.map(|it| ("mathbb", it))).or(upright.map(|it| ("mathrm", it)))
}

/// One character in math mode. One that has no command shows as its number, so that nothing is lost in silence.
pub(super) fn math(c: char) -> String {
    if let Some(name) = command(c) {
        return format!("{{\\{name}}}");
    }
    if let Some((alphabet, letter)) = styled(c) {
        return format!("\\{alphabet}{{{letter}}}");
    }
    match (c, lowered(c), raised(c)) {
        (_, Some(low), _) => format!("{{}}_{{{}}}", math(low)),
        (_, _, Some(high)) => format!("{{}}^{{{}}}", math(high)),
        ('\'' | '′' | '’', ..) => "{}'".to_owned(),
        ('{' | '}' | '%' | '&' | '#' | '_' | '$', ..) => format!("\\{c}"),
        ('⟪', ..) => r"{\langle\!\langle}".to_owned(),
        ('⟫', ..) => r"{\rangle\!\rangle}".to_owned(),
        ('⦃', ..) => r"{\{\!|}".to_owned(),
        ('⦄', ..) => r"{|\!\}}".to_owned(),
        ('≢', ..) => r"{\not\equiv}".to_owned(),
        ('⋢', ..) => r"{\not\sqsubseteq}".to_owned(),
        ('≔', ..) => "{:}{=}".to_owned(),
        ('∷', ..) => "{:}{:}".to_owned(),
        ('^', ..) => r"\mbox{\^{}}".to_owned(),
        ('−', ..) => "{-}".to_owned(),
        _ if c.is_ascii_alphanumeric() => c.to_string(),
        _ if c.is_ascii_graphic() && c != '"' && c != '`' => format!("{{{c}}}"),
        _ => format!("\\mbox{{{}}}", plain(c).unwrap_or_else(|| format!("\\texttt{{[U+{:04X}]}}", c as u32))),
    }
}

/// One character in text mode, unless it needs math mode.
fn plain(c: char) -> Option<String> {
    Some(match c {
        '%' | '&' | '#' | '_' => format!("\\{c}"),
        '$' | '{' | '}' | '<' | '>' | '|' | '\\' | '~' | '^' => return None,
        '"' => r"\texttt{\char34}".to_owned(),
        '-' | '`' | '\'' | '[' | ']' => format!("{{{c}}}"),
        '–' => "--".to_owned(),
        '—' => "---".to_owned(),
        '‘' | '’' | '“' | '”' | 'À'..='ÿ' if !"ÐÞðþ×÷".contains(c) => c.to_string(),
        _ if c.is_whitespace() => " ".to_owned(),
        _ if c.is_ascii_graphic() => c.to_string(),
        _ => return None,
    })
}

/// Any text, for text mode.
pub(crate) fn text(text: &str) -> String {
    text.chars().map(|c| plain(c).unwrap_or_else(|| format!("\\ensuremath{{{}}}", math(c)))).collect()
}
