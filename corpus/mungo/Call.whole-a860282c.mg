// soundstep/1 calculus=mungo mutant=Call.whole expect=violation property=heap-safety rule=LinPar_S premise=WTC.value
class A[(end | rec X.{b; end c; X}).end] {
    void b() { unit }
    void c(void x, A[end] -> none y) {
        y;
        unit
    }
}
class B[{a; end}] {
    A[(end | rec X.{b; end c; X}).end] a() { new A }
}
class main[{main; end}] {
    B p
    B q
    A r
    A s
    void main() {
        p = new B;
        q = new B;
        r = p.a();
        r.c(unit, r);
        r = new A;
        p = q;
        r.b();
        s = p.a();
        s.b()
    }
}
