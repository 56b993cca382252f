// soundstep/1 calculus=mungo erratum=T5 expect=violation property=heap-safety rule=LinPar_S premise=WTC.value
class A[({b; end} | end).end] {
    void b() { unit }
}
class B[{a; end}] {
    void a(void x, A[end] -> A[end] y) {
        y;
        unit
    }
}
class main[{main; end}] {
    B p
    A q
    void main() {
        p = new B;
        q = new A;
        p.a(unit, q);
        q.b()
    }
}
