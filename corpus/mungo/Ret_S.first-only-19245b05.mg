// soundstep/1 calculus=mungo mutant=Ret_S.first-only expect=violation property=heap-safety rule=Ret_S premise=WTF.types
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
