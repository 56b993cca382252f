//! WTH, WTP and WTF: the stores against their types.

use rustc_hash::FxHashSet;
use soundstep_calculi::mungo::semantics::small_step::{Layer, Machine};
use soundstep_calculi::mungo::semantics::{Frame, Location, Runtime, Value};
use soundstep_calculi::mungo::syntax::{Ref, Slot};
use soundstep_calculi::mungo::types::{FieldIndex, Place, Type};
use soundstep_harness::Violation;

use super::{Activation, Configuration, Verdict, WTF, WTH, WTP, broken, ensure, premise_for};
use crate::mungo::lanes::{Lane, Mismatch};

impl<'a> Configuration<'a> {
    /// `getType`. A parameter sees only the part of its object that was `lent`; a dangling location has ⊥.
    pub(super) fn type_of(&self, value: &Value, lent: Option<Lane>) -> Type {
        match *value {
            Value::Constant(ref constant) => Type::Base(constant.base()),
            Value::Object(object) => self.lanes.class(object).map_or(Type::NONE, |class| {
                let lane = lent.filter(|lane| lane.object == object).unwrap_or(Lane::whole(object));
                Type::Object(class.decl.name, self.lanes.state(lane))
            }),
        }
    }

    /// The part of an object that a name of the top activation holds, if it holds one.
    pub(super) fn lane_of(&self, runtime: &Runtime<'_>, frame: &Frame<'_>, name: Ref) -> Option<Lane> {
        let object =
            runtime.lookup(frame, name).ok()?.location().filter(|&it| self.lanes.class(it).is_some())?;
        let lent = if let Ref::Param(slot) = name { self.top.lent[slot as usize] } else { None };
        Some(lent.filter(|lane| lane.object == object).unwrap_or(Lane::whole(object)))
    }

    fn type_at(
        &self,
        runtime: &Runtime<'_>,
        frame: &Frame<'_>,
        typed: &Activation<'_>,
        place: Place,
    ) -> Type {
        match place {
            Place::Param(slot) => self.type_of(&frame.params[slot as usize], typed.lent[slot as usize]),
            Place::Field(index) => {
                let value = runtime.heap.fields.get(&(frame.object, typed.member.class.field(index).name));
                value.map_or(Type::NONE, |value| self.type_of(value, None))
            }
        }
    }

    /// Reads the type of one name of the top frame from the stores into Γ.
    pub(super) fn reread(&mut self, machine: &Machine<'_>, name: Ref) {
        if let Some(place) = self.top.member.class.place(name) {
            let ty = self.type_at(&machine.runtime, &machine.frame, &self.top, place);
            self.top.env.set(place, ty);
        }
    }

    /// Brings Γ up to date with the parameters and the journal. A field that the running method does
    /// not mention has its type from the derivation of its class, and must keep it.
    pub(super) fn reread_changes(&mut self, machine: &Machine<'_>) -> Verdict {
        let (fields, member) = (&machine.runtime.heap.fields, self.top.member);
        Slot::BOTH.into_iter().for_each(|slot| self.reread(machine, Ref::Param(slot)));
        for (key @ (object, field), old) in fields.writes() {
            let mentioned = |index| member.signature.fields.binary_search(&index).is_ok();
            if *object == machine.frame.object && member.class.index(*field).is_some_and(mentioned) {
                self.reread(machine, Ref::Field(*field));
            } else if let Some(old) = old {
                let same =
                    fields.get(key).is_some_and(|new| self.type_of(new, None) == self.type_of(old, None));
                ensure(self.rules, &WTH::fields, same, || {
                    format!(
                        "the type of {object}.{} changed behind its back",
                        self.derivation.tables.text(field.0)
                    )
                })?;
            }
        }
        if self.full {
            let names =
                member.signature.fields.iter().map(|&index| Ref::Field(member.class.field(index).name));
            names.for_each(|name| self.reread(machine, name));
        }
        Ok(())
    }

    /// WTH on each object that the step made.
    pub(super) fn admit_new_objects(&mut self, runtime: &Runtime<'a>) -> Verdict {
        for (location, _) in runtime.heap.objects.writes().iter().filter(|(_, old)| old.is_none()) {
            let class =
                runtime.heap.objects.get(location).and_then(|object| runtime.tables.class(object.class));
            let created =
                class.map(|class| self.lanes.create(class)).transpose().map_err(|it| self.mismatch(&it))?;
            ensure(self.rules, &WTH::usage, created == Some(*location), || {
                format!("{location} is out of order")
            })?;
            self.object_fits(runtime, *location, |_| false)?;
        }
        Ok(())
    }

    /// The usage that typing gives an object is among those that the heap has for it.
    pub(super) fn usage_fits(&self, runtime: &Runtime<'_>, location: Location) -> Verdict {
        self.rules.apply(&WTH);
        let (object, typed) =
            (runtime.heap.objects.get(&location), self.type_of(&Value::Object(location), None));
        let fits =
            object.is_some_and(|it| it.usages.iter().any(|&usage| Type::Object(it.class, usage) == typed));
        ensure(self.rules, &WTH::usage, fits, || {
            let found = object.map_or("nothing".to_owned(), |object| runtime.show(object));
            format!("{location} is at {found}, where typing has {}", runtime.tables.show(typed))
        })
    }

    /// WTH on one object, except for the fields that are `busy` in some frame.
    fn object_fits(
        &self,
        runtime: &Runtime<'_>,
        location: Location,
        busy: impl Fn(FieldIndex) -> bool,
    ) -> Verdict {
        self.usage_fits(runtime, location)?;
        let Some(class) = self.lanes.class(location) else { return Ok(()) };
        let (types, tables) = (self.lanes.fields(Lane::whole(location)), runtime.tables);
        class.indices().filter(|&index| !busy(index)).try_for_each(|index| {
            let name = class.field(index).name;
            let found = runtime.heap.fields.get(&(location, name)).map(|value| self.type_of(value, None));
            ensure(self.rules, &WTH::fields, found == Some(types.get(index)), || {
                let (found, typed) =
                    (found.map_or("missing".to_owned(), |it| tables.show(it)), types.get(index));
                format!(
                    "{location}.{} is {found}, where typing has {}",
                    tables.text(name.0),
                    tables.show(typed)
                )
            })
        })
    }

    /// WTP and WTF on one frame, except for the names that it has lent.
    pub(super) fn frame_fits(
        &self,
        runtime: &Runtime<'_>,
        frame: &Frame<'_>,
        typed: &Activation<'_>,
        lent: &[Ref],
    ) -> Verdict {
        let (tables, member) = (runtime.tables, typed.member);
        [&WTP, &WTF].into_iter().for_each(|rule| self.rules.apply(rule));
        let places = Slot::BOTH
            .map(Place::Param)
            .into_iter()
            .chain(member.signature.fields.iter().map(|&it| Place::Field(it)));
        places.filter(|&place| !lent.contains(&member.class.reference(place))).try_for_each(|place| {
            let (found, wanted) = (self.type_at(runtime, frame, typed, place), typed.env.get(place));
            ensure(self.rules, premise_for(place), found == wanted, || {
                let (name, found) = (tables.show_place(member, place), tables.show(found));
                format!(
                    "in {}(), `{name}` is {found}, where typing has {}",
                    tables.text(member.decl.name.0),
                    tables.show(wanted)
                )
            })
        })
    }

    /// Table 3.10 on every frame below the top, and on every object but the main one, which nothing reaches.
    pub(super) fn whole_heap_fits(&self, machine: &Machine<'_>) -> Verdict {
        let calls = machine
            .context
            .iter()
            .filter_map(|layer| if let Layer::Return(call, _) = layer { Some(call) } else { None });
        for ((frame, typed), call) in machine.callers.iter().zip(&self.callers).zip(calls) {
            self.frame_fits(&machine.runtime, frame, typed, &call.references().collect::<Vec<_>>())?;
        }
        let frames = self.callers.iter().chain([&self.top]);
        let busy: FxHashSet<_> = frames
            .flat_map(|it| it.member.signature.fields.iter().map(|&index| (it.lane.object, index)))
            .collect();
        let mut objects =
            machine.runtime.heap.objects.iter().filter(|(location, _)| **location != Location::MAIN);
        objects.try_for_each(|(&it, _)| {
            self.object_fits(&machine.runtime, it, |index| busy.contains(&(it, index)))
        })
    }

    #[cold]
    pub(super) fn mismatch(&self, &Mismatch(object, index): &Mismatch) -> Violation {
        let name = self
            .lanes
            .class(object)
            .map_or("?", |class| self.derivation.tables.text(class.field(index).name.0));
        broken(
            &WTH::fields,
            format!("{object}.{name} has another type than the rest of its usage was typed with"),
        )
    }
}
