// soundstep/1 calculus=mungo mutant=If.same-env expect=violation property=heap-safety rule=IfFalse_S premise=WTF.types
class A[rec X.{a; end b; {c; <X, end>}}] {
    void a() { unit }
    void b() { unit }
    bool c() { false }
}
class B[end] {
}
class main[{main; end}] {
    B p
    A q
    void main() {
        p = new B;
        q = new A;
        q.b();
        if (q.c()) {
            q.a();
            p;
            unit
        } else { unit }
    }
}
