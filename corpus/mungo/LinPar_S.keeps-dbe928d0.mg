// soundstep/1 calculus=mungo mutant=LinPar_S.keeps expect=violation property=heap-safety rule=LinPar_S premise=WTP.types
class A[end] {
}
class B[{a; end}] {
    void a(A[end] -> none x) {
        x;
        unit
    }
}
class main[{main; end}] {
    B p
    A q
    void main() {
        p = new B;
        q = new A;
        p.a(q)
    }
}
