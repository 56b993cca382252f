//! Joining plans, so that what one folder left undone stays named until another has done it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::results::{Agenda, Budget, Hunt, Results, Stage, Task};

/// The plan of all the folders, with a task too for each record that their plans lack.
pub(super) fn join(folders: &[(PathBuf, Results)], absent: &[&Path]) -> Agenda {
    let name = |path: &Path| path.to_string_lossy().into_owned();
    let mut joined = Agenda { absent: absent.iter().map(|it| name(it)).collect(), ..Agenda::new(Vec::new()) };
    for (path, results) in folders {
        let plan = results.plan();
        let unplanned =
            results.recorded().map(|(it, _)| it).filter(|it| !results.planned(it.work, &it.calculus));
        for mut task in plan.tasks.into_iter().chain(unplanned) {
            let lost = match task.stage {
                Stage::Ended => !results.has_record(&task),
                Stage::Dropped => results.night.is_none(),
                Stage::Planned => false,
            };
            (task.lenient, task.stage) = (false, if lost { Stage::Planned } else { task.stage });
            match joined.tasks.iter_mut().find(|it| it.same(&task)) {
                Some(known) => known.stage = known.stage.max(task.stage),
                None => joined.tasks.push(task),
            }
        }
        joined.strict |= plan.strict;
        joined.night |= results.current_night().is_some();
        joined
            .absent
            .extend(plan.absent.into_iter().chain(results.hunts.iter().flat_map(|it| it.absent.clone())));
        joined.lost.extend(plan.lost);
        joined
            .lost
            .extend(plan.error.map(|error| format!("The run in {} ended in an error: {error}.", name(path))));
        joined
            .lost
            .extend(results.damaged.iter().filter(|it| it.needed).map(|it| format!("{}.", it.problem)));
    }
    joined.absent.retain(|it| folders.iter().all(|(path, _)| path != Path::new(it)));
    for list in [&mut joined.absent, &mut joined.lost] {
        list.sort();
        list.dedup();
    }
    joined
}

/// What the `hunts` of one calculus were allowed together. The shards of a seed share its cases.
pub(super) fn budget(agenda: &Agenda, hunts: &[&Hunt]) -> Budget {
    let mut cases = BTreeMap::new();
    let own = |task: &&Task| hunts.iter().any(|it| task.is(it.driver.into(), &it.calculus));
    for task in agenda.tasks.iter().filter(own) {
        let most = cases.entry(task.seed).or_default();
        *most = task.budget.cases.max(*most);
    }
    Budget {
        cases: cases.into_values().try_fold(0, |sum: u64, cases| Some(sum.saturating_add(cases?))),
        seconds: hunts.iter().map(|it| it.budget.seconds).sum(),
    }
}
