// soundstep/1 calculus=mungo mutant=Call_B.no-write-back expect=violation property=equivalence
class A[end] {
}
class B[{a; end}] {
    A q
    void a(void x, A[end] -> none y) { q = y }
}
class main[{main; end}] {
    B p
    A r
    void main() {
        p = new B;
        r = new A;
        p.a(unit, r)
    }
}
