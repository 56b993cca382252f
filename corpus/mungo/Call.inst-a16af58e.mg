// soundstep/1 calculus=mungo mutant=Call.inst expect=violation property=heap-safety rule=LinPar_S premise=WTC.value
class C[{a; end}] {
    C q
    void a(none -> A[end] p) {
        q = new C;
        q.a(p)
    }
}
class D[{a; end}] {
    D q
    void a(A[{c; end}] -> A[end] p) {
        q = new D;
        q.a(p)
    }
}
class A[(end | {c; end}).end] {
    void c() { unit }
}
class B[{b; end}] {
    C s
    D t
    void b(A[end] -> A[end] p, A[{c; end}] -> A[end] y) {
        p;
        s = new C;
        s.a(p);
        t = new D;
        t.a(y)
    }
}
class main[{main; end}] {
    A r
    B p
    void main() {
        p = new B;
        r = new A;
        p.b(r, r)
    }
}
