//! Numbers, times and lists, made easy to read.

use std::time::{Duration, UNIX_EPOCH};

/// The number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// "1 case" or "2,000 cases". Give an irregular noun as "property|properties".
pub fn count(number: u64, noun: &str) -> String {
    let noun = match (noun.split_once('|'), number) {
        (Some((one, _)), 1) => one.to_owned(),
        (Some((_, many)), _) => many.to_owned(),
        (None, 1) => noun.to_owned(),
        (None, _) => format!("{noun}s"),
    };
    format!("{} {noun}", grouped(number))
}

/// A length of time, in the largest unit that suits it.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.9995 => format!("{:.0} ms", seconds * 1000.0),
        ..120.0 => format!("{seconds:.1} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

/// The first few names, and how many more there are.
pub fn list<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let first: Vec<_> = names.by_ref().take(6).map(|name| name.as_ref().to_owned()).collect();
    match names.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// `part` as a share of `whole`. It is "100.0%" only if that is all.
pub fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", (1000.0 * part as f64 / whole.max(1) as f64).floor() / 10.0)
}

/// A time in seconds since 1970, such as "2026-03-01 02:17 UTC". Records of format 1 may have none.
pub fn date(seconds: u64) -> String {
    /// The end of the year 9999.
    const LAST: u64 = 253_402_300_799;
    if !(1..=LAST).contains(&seconds) {
        return "an unknown date".to_owned();
    }
    let stamp = humantime::format_rfc3339_seconds(UNIX_EPOCH + Duration::from_secs(seconds)).to_string();
    format!("{} {} UTC", &stamp[..10], &stamp[11..16])
}
