// soundstep/1 calculus=mungo mutant=Lbl_S.captures expect=violation property=lemma-9 rule=Lbl_S premise=If.same-env
class A[{a; <end, end>}] {
    bool a() { false }
}
class B[({a; end} | {b; end}).{c; end d; end}] {
    void a(void x, A[{a; <end, end>}] -> A[end] y) {
        if (y.a()) { unit } else { unit }
    }
    void b() { unit }
    void c() { unit }
    void d() { unit }
}
class main[{main; end}] {
    B p
    B q
    A r
    A s
    void main() {
        p = new B;
        q = new B;
        r = new A;
        p.a(unit, r);
        (k: (k: r = new A;
                if (r.a()) {
                    p.b();
                    p.c();
                    p = new B;
                    s = new A;
                    p.a(unit, s);
                    s;
                    continue k
                } else { unit });
            p.b());
        p.d();
        s = new A;
        q.a(unit, s);
        q.b();
        q.c()
    }
}
