//! The lemmas, under the paper's numbers.

use soundstep_harness::declare;

declare! {
    pub static ITEMS;

    /// Lemma 2: validTypes is exactly the set of well-formed types.
    lemma Lemma2 = "lemma-2";
    /// Lemma 3: subtyping is a partial order on valid types, with Object and `set<Object>` on top, and keeps each kind of type.
    lemma Lemma3 = "lemma-3";
    /// Lemma 4: a subtype has every field of its supertypes.
    lemma Lemma4 = "lemma-4";
    /// Lemma 5: a subtype has every method of its supertypes, with a wider parameter and a narrower result.
    lemma Lemma5 = "lemma-5";
    /// Lemma 6: a value keeps its types when the heap is extended.
    lemma Lemma6 = "lemma-6";
    /// Lemma 7: a field stays well formed when the heap is extended.
    lemma Lemma7 = "lemma-7";
    /// Lemma 8: an object stays well formed when the heap is extended.
    lemma Lemma8 = "lemma-8";
    /// Lemma 9: the initial value of a valid type has that type.
    lemma Lemma9 = "lemma-9";
    /// Lemma 10: the type of each declared field is well formed.
    lemma Lemma10 = "lemma-10";
    /// Corollary 11: the type of each declared or inherited field is well formed.
    lemma Lemma11 = "lemma-11";
    /// Lemma 12: a new class instance is well formed.
    lemma Lemma12 = "lemma-12";
    /// Corollary 13: adding a new class instance keeps the heap well formed.
    lemma Lemma13 = "lemma-13";
    /// Corollary 14: a new instance of Relation between objects of the heap is well formed.
    lemma Lemma14 = "lemma-14";
    /// Lemma 15: a new relationship instance is well formed.
    lemma Lemma15 = "lemma-15";
    /// Lemma 16: a pair stays well formed when σ and ρ are extended.
    lemma Lemma16 = "lemma-16";
    /// Lemma 17: addRel changes no object that was in the heap.
    lemma Lemma17 = "lemma-17";
    /// Lemma 18: addRel keeps σ and ρ well formed, and relates the pair.
    lemma Lemma18 = "lemma-18";
    /// Lemma 19: remRel keeps ρ well formed.
    lemma Lemma19 = "lemma-19";
    /// Lemma 20: a field stays well formed when it is given a value of its type.
    lemma Lemma20 = "lemma-20";
    /// Corollary 21: an object stays well formed when a field is given a value of its type.
    lemma Lemma21 = "lemma-21";
    /// Lemma 22: a field stays well formed when some object is replaced by one of the same type.
    lemma Lemma22 = "lemma-22";
    /// Lemma 23: an object stays well formed when some object is replaced by one of the same type.
    lemma Lemma23 = "lemma-23";
    /// Corollary 24: the heap stays well formed when a field is given a value of its type.
    lemma Lemma24 = "lemma-24";
    /// Lemma 25: fld is defined for each field of an object's type.
    lemma Lemma25 = "lemma-25";
    /// Lemma 26: fldUpd is defined for each field of an object's type.
    lemma Lemma26 = "lemma-26";
    /// Lemma 27: fld gives a value of the field's type.
    lemma Lemma27 = "lemma-27";
    /// Lemma 28: fldUpd with a value of the field's type keeps the heap well formed.
    lemma Lemma28 = "lemma-28";
    /// Lemma 29: a term keeps its types in any heap that keeps the dynamic types.
    lemma Lemma29 = "lemma-29";
    /// Corollary 30: the locals stay well formed in any heap that keeps the dynamic types.
    lemma Lemma30 = "lemma-30";
    /// Lemma 31: a pair stays well formed in any well-formed heap that keeps each instance's type, ends and super-instance.
    lemma Lemma31 = "lemma-31";
    /// Corollary 32: so does the whole of ρ.
    lemma Lemma32 = "lemma-32";
    /// Lemma 33: the locals stay well formed when a variable is given a value of its type.
    lemma Lemma33 = "lemma-33";
    /// Lemma 34: a term keeps its types when Γ is extended by a fresh name.
    lemma Lemma34 = "lemma-34";
    /// Lemma 35: putting an expression with narrower types into a context narrows the types of the whole.
    lemma Lemma35 = "lemma-35";
    /// Lemma 36: what fills a typable context is typable.
    lemma Lemma36 = "lemma-36";
    /// Lemma 37: every dynamic type is below Object.
    lemma Lemma37 = "lemma-37";
    /// Lemma 38: a value has every supertype of each of its types.
    lemma Lemma38 = "lemma-38";
    /// Lemma 39: a term keeps its types when a variable is renamed to a fresh one.
    lemma Lemma39 = "lemma-39";
    /// Lemma 40: two well-typed statement sequences, joined, are well typed.
    lemma Lemma40 = "lemma-40";
    /// Lemma 42: if an expression steps, so does any context around it, in the same way.
    lemma Lemma42 = "lemma-42";
    /// A term that is not a value splits into a context and a redex in exactly one way.
    lemma UniqueDecomposition = "unique-decomposition";
}
