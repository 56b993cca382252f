// soundstep/1 calculus=mungo mutant=If.swapped-choice fuel=600 expect=violation property=preservation rule=IfTrue_S premise=Call.allowed
class A[rec X.{b; <X, end> b; <end, X>}] {
    bool b() { true }
}
class B[{a; {b; end}}] {
    A q
    void a(A[rec X.{b; <X, end> b; <end, X>}] -> none x) { q = x }
    void b() {
        k: if (q.b()) { continue k } else { unit }
    }
}
class main[{main; end}] {
    B p
    A q
    void main() {
        p = new B;
        q = new A;
        p.a(q);
        p.b()
    }
}
