// soundstep/1 calculus=mungo mutant=If.same-type expect=violation property=heap-safety rule=IfFalse_S premise=WTC.value
class A[{b; <end, end> a; end}] {
    void a() { unit }
    bool b() { false }
}
class B[rec X.{a; {b; end} c; {d; X}}] {
    A p
    A q
    void a(A[{b; <end, end> a; end}] -> A[end] x) {
        x.a();
        p = new A;
        q = new A
    }
    void b(void x, A[{b; <end, end> a; end}] -> none y) {
        q.a();
        y.a();
        p.a();
        p = y
    }
    void c() {
        q = new A;
        if (q.b()) { false } else { unit };
        p = new A
    }
    void d() {
        p.a();
        p = null;
        q = null
    }
}
class C[({a; end b; end} | {e; end}).end] {
    A v
    void a() { unit }
    void b(B[rec X.{a; {b; end} c; {d; X}}] -> B[{d; rec X.{a; {b; end} c; {d; X}}}] x) { x.c() }
    void e(B[rec X.{a; {b; end} c; {d; X}}] -> B[end] x) {
        v = new A;
        x.a(v);
        v = new A;
        x.b(unit, v)
    }
}
class main[{main; end}] {
    C p
    C q
    B r
    B s
    B t
    A u
    void main() {
        p = new C;
        q = new C;
        r = new B;
        q.b(r);
        p.a();
        s = new B;
        p.e(s);
        t = new B;
        q.e(t);
        r.d();
        u = new A;
        r.a(u);
        u = new A;
        r.b(unit, u)
    }
}
