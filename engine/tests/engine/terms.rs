//! The store of terms.

use soundstep_engine::heap::{Head, Heap, Kind, Tm};

use crate::Loaded;

fn heap() -> Heap {
    Loaded::from_text("syntax\n  e ::= z | ( e , e )\n").defined.code().constants.clone()
}

fn pair(heap: &mut Heap, left: Tm, right: Tm) -> Tm {
    heap.make(Head::Node(1), &[left, right])
}

#[test]
fn a_term_is_stored_once_however_many_parents_its_children_have() {
    let mut heap = heap();
    let mut terms = vec![heap.make(Head::Node(0), &[])];
    let pairs = || (0..12).flat_map(|left| (0..=left).flat_map(move |right| [(left, right), (right, left)]));
    let made: Vec<_> = pairs()
        .map(|(left, right)| {
            let new = pair(&mut heap, terms[left], terms[right]);
            terms.extend((!terms.contains(&new)).then_some(new));
            new
        })
        .collect();
    assert_eq!(terms.len(), 1 + 12 * 12);
    assert!(pairs().map(|(left, right)| pair(&mut heap, terms[left], terms[right])).eq(made));
}

#[test]
fn a_tree_of_billions_with_few_distinct_parts_goes_out_and_comes_back() {
    let mut heap = heap();
    let leaf = heap.make(Head::Node(0), &[]);
    let tree = (0..60).fold(leaf, |it, _| pair(&mut heap, it, it));
    assert_eq!(heap.import(&heap.export(tree)), tree);
    let unknown = heap.fresh(Kind::ANY);
    let open = (0..60).fold(unknown, |it, _| pair(&mut heap, it, it));
    assert!(heap.unify(unknown, leaf));
    assert_eq!(heap.import(&heap.export(open)), tree);
}

#[test]
fn a_settled_term_is_open_again_once_the_search_backs_up() {
    let mut heap = heap();
    let (leaf, unknown) = (heap.make(Head::Node(0), &[]), heap.fresh(Kind::ANY));
    let (open, mark) = (pair(&mut heap, leaf, unknown), heap.mark());
    assert!(heap.unify(unknown, leaf));
    assert_eq!(heap.settle(open), Ok(pair(&mut heap, leaf, leaf)));
    assert!(heap.walk(open).is_ground());
    heap.undo(&mark);
    assert_eq!(heap.settle(open), Err(unknown));
}

#[test]
fn a_long_walk_over_shared_open_terms_has_a_cost() {
    let mut heap = heap();
    let unknown = heap.fresh(Kind::ANY);
    let tree = (0..14).fold(unknown, |it, _| pair(&mut heap, it, it));
    assert_eq!((heap.name_bits(tree), heap.take_cost(), heap.take_cost()), (0, 127, 0));
}
