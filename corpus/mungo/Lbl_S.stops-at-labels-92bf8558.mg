// soundstep/1 calculus=mungo mutant=Lbl_S.stops-at-labels fuel=600 expect=violation property=lemma-9 rule=Lbl_S premise=Con.bound
class A[(end | {a; <end, end>}).rec X.{a; <end, X>}] {
    bool a() { false }
}
class B[{a; end}] {
    A r
    A[rec X.{a; <end, X>}] a() {
        (k: l: r = new A;
            if (r.a()) {
                (k: if (r.a()) { unit } else { continue k });
                r = null;
                continue k
            } else { unit });
        r
    }
}
class main[{main; end}] {
    B p
    B q
    A s
    A t
    void main() {
        p = new B;
        q = new B;
        s = p.a();
        t = q.a();
        (k: if (s.a()) { unit } else { continue k });
        k: if (t.a()) { unit } else { continue k }
    }
}
