//! "Did you mean" suggestions.

/// What to tell someone who writes a token that a language lacks: the spellings, with spaces between, and the advice.
pub type Hints = [(&'static str, &'static str)];

/// A longer word is no slip of the fingers, and comparing takes quadratic time.
const LONGEST: usize = 100;

/// The candidate that `word` most likely misspells, if any is near enough: case aside, within one
/// edit for every three characters. Swapping two neighbours is one edit. Of equals the first wins,
/// and `word` itself is never suggested.
pub fn closest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let (lower, length) = (word.to_lowercase(), word.chars().count());
    if length > LONGEST {
        return None;
    }
    let allowed = (length + 1) / 3;
    let near = candidates.into_iter().filter_map(|candidate| {
        let text = candidate.as_ref();
        if text == word || text.chars().count().abs_diff(length) > allowed {
            return None;
        }
        let edits = strsim::osa_distance(&lower, &text.to_lowercase());
        (edits <= allowed).then_some((edits, candidate))
    });
    near.min_by_key(|(edits, _)| *edits).map(|(_, candidate)| candidate)
}

/// The end of a message that suggests the [`closest`] candidate, or nothing if none is near.
pub fn did_you_mean<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> String {
    closest(word, candidates).map(|it| format!("; did you mean `{}`?", it.as_ref())).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn suggests_only_what_is_near() {
        assert_eq!(closest("nmae", ["age", "name", "names"]), Some("name"));
        assert_eq!(closest("student", ["Students", "Student"]), Some("Student"));
        assert_eq!(closest("X", ["y", "x"]), Some("x"));
        assert_eq!(closest("x", ["y", "x"]), None);
        assert_eq!(closest("title", ["name", "age"]), None);
    }
}
