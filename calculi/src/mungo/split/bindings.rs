//! Table 3.1: the bindings of one name, with holes and tags.
//!
//! Call may split and join bindings in any way, and the other rules take them as the last call left
//! them. So a call breaks every binding into its smallest pieces, and a later rule chooses how some of
//! those were joined. That is ParL, ParR, Concat, Id and Trans, with each choice made as late as it can be.

use crate::mungo::constant::Base;
use crate::mungo::syntax::ClassName;
use crate::mungo::types::Type;
use crate::mungo::usage::{Form, Path, Side, State, Usages};

/// A type that ParL and ParR cannot split.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Base(Base),
    /// `C[u]`, where u is no parallel.
    Leaf(ClassName, State),
    /// `C[(⊙ | ⊙).u]`.
    Holes(ClassName, State),
}

/// Such a type with its split tag.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Piece {
    pub(super) tag: Path,
    pub(super) kind: Kind,
}

impl Piece {
    fn class(&self) -> Option<ClassName> {
        match self.kind {
            Kind::Base(_) => None,
            Kind::Leaf(class, _) | Kind::Holes(class, _) => Some(class),
        }
    }

    /// The tag of what fills one of its holes.
    fn hole(&self, side: Side) -> Path {
        self.tag.iter().copied().chain([side]).collect()
    }
}

/// The type in one binding: a piece, and then those that fill its holes, in order of tag.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Joined(pub(super) Vec<Piece>);

impl Joined {
    /// A type with no holes, at this tag.
    pub(super) fn of(usages: &Usages, ty: Type, tag: &[Side]) -> Self {
        let mut pieces = Vec::new();
        match ty {
            Type::Base(base) => pieces.push(Piece { tag: Path::new(), kind: Kind::Base(base) }),
            Type::Object(class, state) => usages.parts(state, &mut |path, part| {
                let kind = match usages.form(part) {
                    Form::Par(_, next) => Kind::Holes(class, next),
                    _ => Kind::Leaf(class, part),
                };
                pieces.push(Piece { tag: tag.iter().chain(path).copied().collect(), kind });
            }),
        }
        Self(pieces)
    }

    pub(super) fn root(&self) -> &Piece {
        &self.0[0]
    }

    /// `term`, of Definition 1, which holds of `end` at any tag.
    pub(super) fn terminated(&self) -> bool {
        matches!(self.root().kind, Kind::Base(_) | Kind::Leaf(_, State::END))
    }
}

/// All the bindings of one name.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Bindings {
    /// Those that no rule has needed since the last call, as pieces in order.
    pub(super) loose: Vec<Piece>,
    /// The others, in order.
    fixed: Vec<Joined>,
}

/// Takes `item` out of `items`, if it is there.
fn remove<T: PartialEq>(items: &mut Vec<T>, item: &T) -> Option<T> {
    items.iter().position(|it| it == item).map(|at| items.remove(at))
}

impl Bindings {
    /// With one more binding.
    pub(super) fn with(mut self, binding: Joined) -> Self {
        self.fixed.insert(self.fixed.partition_point(|it| *it < binding), binding);
        self
    }

    /// Without these loose pieces, if it has them.
    pub(super) fn without(mut self, pieces: &[Piece]) -> Option<Self> {
        pieces.iter().try_for_each(|piece| remove(&mut self.loose, piece).map(drop))?;
        Some(self)
    }

    pub(super) fn has_fixed(&self) -> bool {
        !self.fixed.is_empty()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.loose.is_empty() && self.fixed.is_empty()
    }

    /// What a call may do: makes every binding loose, and applies `(end | end).u ≡ u` wherever it can.
    pub(super) fn loosen(&mut self, usages: &Usages) {
        self.loose.extend(self.fixed.drain(..).flat_map(|binding| binding.0));
        let collapsed = |bindings: &Self, piece: &Piece| {
            let Kind::Holes(class, next) = piece.kind else { return None };
            let [left, right] =
                Side::BOTH.map(|it| Piece { tag: piece.hole(it), kind: Kind::Leaf(class, State::END) });
            let mut rest = bindings.loose.contains(&left).then(|| bindings.clone())?.without(&[
                piece.clone(),
                left,
                right,
            ])?;
            rest.loose.extend(Joined::of(usages, Type::Object(class, next), &piece.tag).0);
            Some(rest)
        };
        while let Some(next) = self.loose.iter().find_map(|piece| collapsed(self, piece)) {
            *self = next;
        }
        self.loose.sort_unstable();
    }

    /// Every way to see it as `Γ, r ↦ t`: the type t, and the bindings that are left. With `whole`, only
    /// the ways that fill every hole that can be filled. It is `None` if there are more than `most`.
    pub(super) fn takings(&self, whole: bool, most: usize) -> Option<Vec<(Joined, Self)>> {
        let mut found = Vec::new();
        for binding in &self.fixed {
            let mut rest = self.clone();
            found.extend(remove(&mut rest.fixed, binding).map(|binding| (binding, rest)));
        }
        // A binding, the holes that it has yet to fill or leave, and what is left.
        let mut pending: Vec<(Vec<Piece>, Vec<Path>, Self)> = Vec::new();
        let fill = |(pieces, holes, rest): (&[Piece], &[Path], &Self), piece: &Piece| {
            let own = matches!(piece.kind, Kind::Holes(..))
                .then(|| [Side::Right, Side::Left].map(|it| piece.hole(it)));
            let (holes, piece) =
                (holes.iter().cloned().chain(own.into_iter().flatten()), std::slice::from_ref(piece));
            Some(([pieces, piece].concat(), holes.collect(), rest.clone().without(piece)?))
        };
        let roots = &self.loose[..if whole { self.loose.len().min(1) } else { self.loose.len() }];
        pending.extend(roots.iter().filter_map(|root| fill((&[], &[], self), root)));
        while let Some((pieces, mut holes, rest)) = pending.pop() {
            (found.len() <= most).then_some(())?;
            let Some(hole) = holes.pop() else {
                found.push((Joined(pieces), rest));
                continue;
            };
            let (fits, waiting) =
                (|it: &&Piece| it.tag == hole && it.class() == pieces[0].class(), pending.len());
            pending
                .extend(rest.loose.iter().filter(fits).filter_map(|it| fill((&pieces, &holes, &rest), it)));
            if !whole || pending.len() == waiting {
                pending.push((pieces, holes, rest));
            }
        }
        Some(found)
    }

    /// The same as one binding, if it can be.
    pub(super) fn single(&self) -> Option<Joined> {
        let (binding, _) =
            self.takings(true, self.loose.len() + 1)?.into_iter().find(|(_, rest)| rest.is_empty())?;
        Some(binding)
    }

    /// The bindings that both can be, if there are any.
    pub(super) fn meet(&self, other: &Self) -> Option<Self> {
        let adopt = |own: &Self, other: &Self| {
            let mut shared = own.fixed.clone();
            let mut extra = other.fixed.iter().filter(|it| remove(&mut shared, it).is_none());
            extra.try_fold(own.clone(), |own, binding| Some(own.without(&binding.0)?.with(binding.clone())))
        };
        adopt(self, other).filter(|met| adopt(other, self).as_ref() == Some(met))
    }
}
