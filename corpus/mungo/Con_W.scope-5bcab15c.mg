// soundstep/1 calculus=mungo mutant=Con_W.scope expect=violation property=lemma-9 rule=Lbl_S premise=If.same-env
class A[({a; end b; end} | {c; <end, end>}).end] {
    void a() { unit }
    void b() { unit }
    bool c() { true }
}
class main[{main; end}] {
    A p
    A q
    void main() {
        p = new A;
        q = new A;
        if (p.c()) {
            (k: if (q.c()) {
                    q.a();
                    q = new A;
                    continue k
                } else { unit };
                p.a());
            q.b();
            q = new A
        } else { p.b() };
        q.a();
        if (q.c()) { unit } else { unit }
    }
}
