//! A configuration as a trace shows it: the redex, the maps, and a map of addresses as a heap.

use soundstep_engine::defined::Defined;
use soundstep_engine::heap::{Head, Tm, Tms};
use soundstep_engine::solve::Solver;
use soundstep_harness::View;
use soundstep_harness::view::{Line, Shape};

pub(super) fn view(defined: &Defined, solver: &Solver, before: Option<Tm>, configuration: Tm) -> View {
    let (heap, show) = (&solver.heap, |term| defined.show(solver, term));
    let mut view = match before.map(|it| solver.changed(it, configuration)) {
        Some((redex, result)) => View::new(show(redex), show(result)),
        None => View::new("", show(configuration)),
    };
    let Head::Node(production) = heap.head(configuration) else { return view };
    let slots = &heap.signature.grammar.productions[production as usize].slots;
    for (slot, &map) in slots.iter().zip(heap.kids(configuration)).filter(|it| heap.head(*it.1) == Head::Map)
    {
        let entries = || heap.kids(map).chunks(2);
        view.store(&slot.name, entries().map(|it| (show(it[0]), show(it[1]))));
        for entry in entries().filter(|it| matches!(heap.head(it[0]), Head::Address(..))) {
            view.node(show(entry[0]), Shape::Record, vec![show(entry[0]), show(entry[1])]);
            let mut targets = Tms::new();
            heap.atom_sort(entry[0])
                .into_iter()
                .for_each(|sort| heap.free_names(sort, entry[1], &mut targets));
            targets.into_iter().for_each(|it| view.edge(show(entry[0]), show(it), "", Line::Solid));
        }
    }
    view
}
