// soundstep/1 calculus=mungo mutant=If_W.finishes expect=violation property=heap-safety rule=LinPar_S premise=WTC.value
class A[{b; end c; <end, end>}] {
    void b() { unit }
    bool c() { false }
}
class B[({a; end} | {d; end}).{e; end}] {
    A q
    void a(A[{b; end c; <end, end>}] -> A[end] x) { x.b() }
    void d(void x, B[{a; end}] -> B[end] y) {
        q = new A;
        y.a(q);
        y;
        q = null;
        k: q = new A;
        if (q.c()) {
            q = null;
            continue k
        } else {
            q = null;
            continue k
        }
    }
    void e() { unit }
}
class main[{main; end}] {
    B p
    void main() {
        p = new B;
        p.d(unit, p);
        p.e()
    }
}
