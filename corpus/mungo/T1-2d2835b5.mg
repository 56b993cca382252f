// soundstep/1 calculus=mungo erratum=T1 expect=violation property=lemma-9 rule=Lbl_S premise=If.same-env
class A[{a; <({b; end c; end} | {d; end e; end f; end}).end, end>}] {
    bool a() { false }
    void b() { unit }
    void c() { unit }
    void d() { unit }
    void e() { unit }
    void f() { unit }
}
class B[{a; {d; end e; end}}] {
    A t
    void a(A[{a; <({b; end c; end} | {d; end e; end f; end}).end, end>}] -> A[end] x) {
        if (x.a()) {
            x.c();
            x.f()
        } else { unit }
    }
    void d(void x, A[{a; <({b; end c; end} | {d; end e; end f; end}).end, end>}] -> A[end] y) {
        if (y.a()) {
            y.f();
            y.c()
        } else { unit }
    }
    void e(A[{a; <({b; end c; end} | {d; end e; end f; end}).end, end>}] -> A[end] x, A[{a; <({b; end c; end} | {d; end e; end f; end}).end, end>}] -> none y) {
        if (x.a()) {
            x.d();
            x.b()
        } else { unit };
        t = y;
        if (t.a()) {
            t.d();
            t.c()
        } else { unit };
        t = null
    }
}
class main[{main; end}] {
    B p
    A q
    A r
    A s
    void main() {
        p = new B;
        k: q = new A;
        p.a(q);
        q = new A;
        if (q.a()) {
            q.e();
            r = new A;
            p.d(unit, r);
            r = null;
            p = new B;
            q.c();
            q = null;
            continue k
        } else { unit };
        r = new A;
        s = new A;
        p.e(r, s)
    }
}
