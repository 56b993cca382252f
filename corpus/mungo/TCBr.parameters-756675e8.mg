// soundstep/1 calculus=mungo mutant=TCBr.parameters expect=violation property=preservation rule=Call_S premise=WTP.types
class A[end] {
}
class B[{a; end}] {
    A[end] a(A[end] -> A[end] x) { x }
}
class main[{main; end}] {
    B p
    A q
    void main() {
        p = new B;
        q = new A;
        p.a(q);
        unit
    }
}
