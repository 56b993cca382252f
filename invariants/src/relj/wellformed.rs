//! Well-formed objects, relationships and stores (section 5).

use soundstep_calculi::relj::reduction::Stores;
use soundstep_calculi::relj::typing::{Checker, Environment};
use soundstep_calculi::relj::{
    Address, Label, Link, Object, Printer, Triple, Type, TypeName, Value, Var, World,
};
use soundstep_harness::{Judgment, Map, Premise, Span, declare};

const FORM: &str = "it is the form of the rule's conclusion";

declare! {
    pub static ITEMS;

    /// A field holds a value of its declared type.
    wellformed WFField {
        /// The object's type has the field.
        declared [fixed: "it names the type that the other premise uses"],
        /// The value has the field's type.
        value,
    };
    /// An instance of Object is well formed.
    wellformed WFObject1 {
        /// It has no fields.
        form [fixed: super::FORM],
    };
    /// An instance of any other class is well formed.
    wellformed WFObject2 {
        /// Its type is a class.
        form [fixed: super::FORM],
        /// It has exactly the fields that its class declares or inherits.
        domain,
        /// Each field is well formed.
        fields,
    };
    /// An instance of Relation with no super-instance is well formed.
    wellformed WFRelInst1 {
        /// It has no fields.
        form [fixed: super::FORM],
        /// Both ends are in the heap.
        ends,
    };
    /// Any other instance of a relationship is well formed. Relation extends itself.
    wellformed WFRelInst2 {
        /// Its type is a relationship.
        form [fixed: super::FORM],
        /// Its super-instance is an instance of the relationship that it extends.
        super_instance,
        /// It has exactly the fields that its relationship itself declares.
        domain,
        /// Each field is well formed.
        fields,
        /// Its source's dynamic type is below the relationship's source.
        source,
        /// Its target's dynamic type is below the relationship's target.
        target,
    };
    /// The heap is well formed.
    wellformed WFHeap {
        /// Each object is well formed.
        objects,
    };
    /// A pair in Relation is well formed.
    wellformed WFRelation1 {
        /// ρ gives an instance of Relation between that pair.
        instance,
    };
    /// A pair in any other relationship is well formed.
    wellformed WFRelation2 {
        /// The name is that of a relationship.
        relationship [fixed: "it names the super-relationship that the other premises use"],
        /// The pair is in the super-relationship too.
        above,
        /// ρ gives an instance between that pair, which delegates to the pair's instance above.
        instance,
    };
    /// The relationship store is well formed.
    wellformed WFRelHeap {
        /// Each pair is well formed.
        pairs,
    };
    /// The locals are well formed.
    wellformed WFLocals {
        /// Each variable in Γ has a value of its type.
        value,
    };
}

/// Decides the well-formedness judgments, for the Γ and σ of one environment.
pub struct Judge<'a, E> {
    world: World<'a>,
    environment: &'a E,
    /// What a rejection points at.
    span: Span,
}

impl<'a, E: Environment> Judge<'a, E> {
    /// A judge whose rejections point at `span`.
    pub fn new(world: World<'a>, environment: &'a E, span: Span) -> Self {
        Self { world, environment, span }
    }

    /// WFHeap, WFRelHeap and WFLocals.
    pub fn stores(&self, stores: &Stores) -> Judgment<()> {
        self.heap(&stores.heap)?;
        self.rel_heap(&stores.heap, &stores.relations)?;
        self.locals(&stores.gamma, &stores.locals)
    }

    /// WFHeap: ∀ι ∈ dom(σ), σ(ι) is well formed.
    pub fn heap(&self, heap: &Map<Address, Object>) -> Judgment<()> {
        self.world.rules.apply(&WFHeap);
        heap.iter().try_for_each(|(address, object)| self.heap_entry(*address, object))
    }

    /// WFHeap, at one address.
    pub fn heap_entry(&self, address: Address, object: &Object) -> Judgment<()> {
        self.derive(&WFHeap::objects, self.object(object)).map_err(|rejection| {
            let detail = format!("{address} = {}: {}", self.printer().object(object), rejection.detail());
            rejection.because(detail)
        })
    }

    /// P, σ ⊢ o ⋄inst.
    pub fn object(&self, object: &Object) -> Judgment<()> {
        match (object.dyn_type, object.link) {
            (TypeName::OBJECT, None) => self.object_1(object),
            (_, None) => self.object_2(object),
            (TypeName::RELATION, Some(link @ Link { super_instance: None, .. })) => {
                self.rel_inst_1(object, link)
            }
            (_, Some(link)) => self.rel_inst_2(object, link),
        }
    }

    /// WFField: dynType(o) = n, FDₙ(f) = t, and o(f) : t.
    pub fn field(&self, object: &Object, f: Label) -> Judgment<()> {
        let World { tables, rules } = self.world;
        rules.apply(&WFField);
        let name = || tables.names().text(f.0);
        let declared = tables.field(object.dyn_type, f);
        let t =
            rules.require(&WFField::declared, self.span, declared, || format!("`{}` is extra", name()))?;
        self.ask(&WFField::value, object.get(f).is_some_and(|u| self.has_type(u, t)), || {
            format!("the value of `{}` does not have the type {}", name(), self.printer().ty(t))
        })
    }

    /// WFObject1: ⟨⟨Object ‖⟩⟩.
    fn object_1(&self, object: &Object) -> Judgment<()> {
        self.world.rules.apply(&WFObject1);
        self.ask(&WFObject1::form, object.fields().is_empty(), || "it has fields".to_owned())
    }

    /// WFObject2: the fields are dom(FD_c), and each is well formed.
    fn object_2(&self, object: &Object) -> Judgment<()> {
        let (World { tables, rules }, c) = (self.world, object.dyn_type);
        rules.apply(&WFObject2);
        self.ask(&WFObject2::form, tables.is_class(c), || "its type is no class".to_owned())?;
        let domain = labels(object).eq(tables.fields(c).iter().map(|&(f, _)| f));
        self.ask(&WFObject2::domain, domain, || "its fields are not those of its class".to_owned())?;
        self.derive(&WFObject2::fields, labels(object).try_for_each(|f| self.field(object, f)))
    }

    /// WFRelInst1: ⟨⟨Relation, null, ι₁, ι₂ ‖⟩⟩, with ι₁, ι₂ ∈ dom(σ).
    fn rel_inst_1(&self, object: &Object, link: Link) -> Judgment<()> {
        self.world.rules.apply(&WFRelInst1);
        self.ask(&WFRelInst1::form, object.fields().is_empty(), || "it has fields".to_owned())?;
        let allocated = [link.from, link.to].map(|end| self.environment.dyn_type(end).is_some());
        self.ask(&WFRelInst1::ends, allocated == [true; 2], || "an end is not in the heap".to_owned())
    }

    /// WFRelInst2: R(r) = (dynType(σ(ι)), n₁, n₂, F, _), the fields are dom(F) and well formed,
    /// dynType(σ(ι₁)) ≤ n₁ and dynType(σ(ι₂)) ≤ n₂.
    fn rel_inst_2(&self, object: &Object, link: Link) -> Judgment<()> {
        let World { tables, rules } = self.world;
        rules.apply(&WFRelInst2);
        let found = tables.declaration(object.dyn_type).and_then(|it| Some((it, it.ends?)));
        let (r, ends) = rules
            .require(&WFRelInst2::form, self.span, found, || "its type is no relationship".to_owned())?;
        let above = link.super_instance.and_then(|address| self.environment.dyn_type(address));
        self.ask(&WFRelInst2::super_instance, above == Some(r.parent), || {
            format!("it does not delegate to an instance of {}", self.printer().name(r.parent))
        })?;
        let domain = object.fields().len() == r.fields.len()
            && r.fields.iter().all(|field| object.get(field.name).is_some());
        self.ask(&WFRelInst2::domain, domain, || "its fields are not its relationship's own".to_owned())?;
        self.derive(&WFRelInst2::fields, labels(object).try_for_each(|f| self.field(object, f)))?;
        self.end(&WFRelInst2::source, link.from, ends.source.name)?;
        self.end(&WFRelInst2::target, link.to, ends.target.name)
    }

    fn end(&self, premise: &'static Premise, end: Address, n: TypeName) -> Judgment<()> {
        let holds = self.environment.dyn_type(end).is_some_and(|dyn_type| self.world.below(dyn_type, n));
        self.ask(premise, holds, || format!("{end} is no {}", self.printer().name(n)))
    }

    /// WFRelHeap: each (r, ι₁, ι₂) ∈ dom(ρ) is well formed.
    pub fn rel_heap(&self, heap: &Map<Address, Object>, relations: &Map<Triple, Address>) -> Judgment<()> {
        self.world.rules.apply(&WFRelHeap);
        relations.iter().try_for_each(|(&key, _)| self.rel_heap_entry(heap, relations, key))
    }

    /// WFRelHeap, at one pair.
    pub fn rel_heap_entry(
        &self,
        heap: &Map<Address, Object>,
        relations: &Map<Triple, Address>,
        key: Triple,
    ) -> Judgment<()> {
        self.derive(&WFRelHeap::pairs, self.relation(heap, relations, key))
    }

    /// WFRelation1: σ(ρ(Relation, ι₁, ι₂)) = ⟨⟨Relation, null, ι₁, ι₂ ‖⟩⟩.
    ///
    /// WFRelation2: r extends r′, (r′, ι₁, ι₂) ∈ dom(ρ), and σ(ρ(r, ι₁, ι₂)) = ⟨⟨r, ρ(r′, ι₁, ι₂), ι₁, ι₂ ‖ …⟩⟩.
    pub fn relation(
        &self,
        heap: &Map<Address, Object>,
        relations: &Map<Triple, Address>,
        key: Triple,
    ) -> Judgment<()> {
        let (World { tables, rules }, r) = (self.world, key.relationship);
        let instance = relations.get(&key).and_then(|address| heap.get(address));
        let link = instance.filter(|it| it.dyn_type == r).and_then(|it| it.link);
        let link = link.filter(|link| (link.from, link.to) == (key.from, key.to));
        let wrong = || {
            let found = instance.map_or("no object".to_owned(), |object| self.printer().object(object));
            format!("{} is {found}", self.printer().triple(key))
        };
        if r == TypeName::RELATION {
            rules.apply(&WFRelation1);
            return self.ask(
                &WFRelation1::instance,
                link.is_some_and(|it| it.super_instance.is_none()),
                wrong,
            );
        }
        rules.apply(&WFRelation2);
        let parent = tables.declaration(r).filter(|it| it.ends.is_some()).map(|it| key.within(it.parent));
        let parent = rules.require(&WFRelation2::relationship, self.span, parent, wrong)?;
        let above = relations.get(&parent).copied();
        self.ask(&WFRelation2::above, above.is_some(), || {
            format!("ρ has {} but not {}", self.printer().triple(key), self.printer().triple(parent))
        })?;
        let holds = link.is_some_and(|link| above.is_none() || link.super_instance == above);
        self.ask(&WFRelation2::instance, holds, wrong)
    }

    /// WFLocals: ∀x ∈ dom(Γ), λ(x) : Γ(x).
    pub fn locals(&self, gamma: &Map<Var, Type>, locals: &Map<Var, Value>) -> Judgment<()> {
        self.world.rules.apply(&WFLocals);
        gamma.iter().try_for_each(|(x, t)| self.local(*x, *t, locals.get(x)))
    }

    /// WFLocals, at one variable.
    #[inline]
    pub fn local(&self, x: Var, t: Type, value: Option<&Value>) -> Judgment<()> {
        self.ask(&WFLocals::value, value.is_some_and(|u| self.has_type(u, t)), || {
            let printer = self.printer();
            let (x, t) = (printer.variable(x), printer.ty(t));
            match value {
                Some(u) => format!("`{x}` holds {}, which does not have the type {t}", printer.value(u)),
                None => format!("`{x}` has the type {t} and no value"),
            }
        })
    }

    /// P, ∅, σ ⊢ u : t.
    #[inline]
    pub fn has_type(&self, u: &Value, t: Type) -> bool {
        Checker::new(self.world, self.environment).value(u, self.span).is_ok_and(|types| types.contains(t))
    }

    #[inline]
    fn ask(&self, premise: &'static Premise, holds: bool, detail: impl FnOnce() -> String) -> Judgment<()> {
        self.world.rules.explained(premise, self.span, holds, detail)
    }

    /// A premise that is itself a judgment. Its own failure says more than the premise's would.
    #[inline]
    fn derive(&self, premise: &'static Premise, judgment: Judgment<()>) -> Judgment<()> {
        if self.world.rules.holds(premise, judgment.is_ok()) { Ok(()) } else { judgment }
    }

    fn printer(&self) -> Printer<'a> {
        self.world.tables.printer()
    }
}

fn labels(object: &Object) -> impl Iterator<Item = Label> {
    object.fields().iter().map(|&(f, _)| f)
}
