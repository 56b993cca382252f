//! The list of everything that one calculus declares.

use super::{Erratum, Feature, Item, Note, Premise, Property, Rule, Slip};

/// One deliberate mistake in the rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mutant {
    /// The premise is left out.
    Dropped(&'static Premise),
    /// The slip is planted.
    Planted(&'static Slip),
}

impl Mutant {
    /// Why the mutant can break no property, if it is declared harmless.
    pub fn harmless(self) -> Option<&'static str> {
        match Item::from(self).named().note() {
            Note::Harmless(why) => Some(why),
            _ => None,
        }
    }
}

impl From<Mutant> for Item {
    fn from(mutant: Mutant) -> Self {
        match mutant {
            Mutant::Dropped(premise) => premise.item(),
            Mutant::Planted(slip) => slip.item(),
        }
    }
}

/// Everything that a calculus declares, in order, with the names that its paper uses.
#[derive(Debug, Clone, Default)]
pub struct Catalogue {
    items: Vec<Item>,
    renamed: Vec<(Item, &'static str)>,
}

impl Catalogue {
    /// Adds the list that one [`declare!`](crate::declare) made.
    pub fn add(&mut self, items: &[Item]) -> &mut Self {
        for &item in items {
            self.push(item);
            if let Item::Rule(rule) = item {
                rule.premises().iter().for_each(|premise| self.push(premise.item()));
            }
        }
        self
    }

    fn push(&mut self, item: Item) {
        item.named().claim_slot();
        if !self.items.contains(&item) {
            self.items.push(item);
        }
    }

    /// Leaves out an item that this version of the calculus lacks. A rule takes its premises along.
    pub fn remove(&mut self, item: impl Into<Item>) -> &mut Self {
        let item = item.into();
        self.items.retain(|&other| {
            other != item && !matches!(other, Item::Premise(premise) if premise.rule().item() == item)
        });
        self
    }

    /// Gives an item the name that this version of the paper uses.
    pub fn rename(&mut self, item: impl Into<Item>, id: &'static str) -> &mut Self {
        self.renamed.push((item.into(), id));
        self
    }

    /// The item's name in flags, messages and results.
    #[doc(hidden)]
    pub fn id(&self, item: impl Into<Item>) -> String {
        let item = item.into();
        let renamed = self.renamed.iter().find(|(other, _)| *other == item);
        let own = renamed.map_or(item.named().id, |(_, id)| id);
        match item {
            Item::Premise(premise) => {
                format!(
                    "{}.{}",
                    self.id(premise.rule()),
                    if premise.is_declared() { own.replace('_', "-") } else { own.to_owned() }
                )
            }
            _ => own.to_owned(),
        }
    }

    /// Every item, with each premise after its rule.
    #[doc(hidden)]
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    fn usual(&self) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(|item| item.named().note() != Note::Varied)
    }

    /// The rules.
    #[doc(hidden)]
    pub fn rules(&self) -> impl Iterator<Item = &'static Rule> {
        self.usual().filter_map(|item| if let Item::Rule(it) = item { Some(*it) } else { None })
    }

    /// The invariants, theorems and lemmas.
    #[doc(hidden)]
    pub fn properties(&self) -> impl Iterator<Item = &'static Property> {
        self.usual().filter_map(|item| if let Item::Property(it) = item { Some(*it) } else { None })
    }

    /// The errata.
    #[doc(hidden)]
    pub fn errata(&self) -> impl Iterator<Item = &'static Erratum> {
        self.items.iter().filter_map(|item| if let Item::Erratum(it) = item { Some(*it) } else { None })
    }

    /// The features.
    #[doc(hidden)]
    pub fn features(&self) -> impl Iterator<Item = &'static Feature> {
        self.items.iter().filter_map(|item| if let Item::Feature(it) = item { Some(*it) } else { None })
    }

    /// Every premise that can be dropped, and every slip.
    #[doc(hidden)]
    pub fn mutants(&self) -> impl Iterator<Item = Mutant> {
        self.items.iter().filter_map(|&item| match item {
            Item::Premise(premise) if !matches!(premise.named().note(), Note::Fixed(_)) => {
                Some(Mutant::Dropped(premise))
            }
            Item::Slip(slip) => Some(Mutant::Planted(slip)),
            _ => None,
        })
    }

    /// The erratum with this id.
    #[doc(hidden)]
    pub fn erratum(&self, id: &str) -> Option<&'static Erratum> {
        self.errata().find(|&erratum| self.id(erratum) == id)
    }

    /// The mutant with this id.
    #[doc(hidden)]
    pub fn mutant(&self, id: &str) -> Option<Mutant> {
        self.mutants().find(|&mutant| self.id(mutant) == id)
    }
}
