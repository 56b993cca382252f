// soundstep/1 calculus=mungo mutant=Con.same-env expect=violation property=lemma-9 rule=Lbl_S premise=Fld.terminated
class A[(end | {a; <end, end>}).{b; end}] {
    bool a() { false }
    void b() { unit }
}
class B[{c; end}] {
    A r
    A[{b; end}] c() {
        (k: r = new A;
            if (r.a()) { continue k } else { unit });
        r
    }
}
class main[{main; end}] {
    B p
    B q
    A r
    void main() {
        p = new B;
        q = new B;
        r = p.c();
        r.b();
        r = q.c();
        r.b()
    }
}
