// soundstep/1 calculus=mungo mutant=Lab_W.finishes expect=violation property=heap-safety rule=LinPar_S premise=WTC.value
class A[({a; {a; {a; end}}} | end).end] {
    void a() { unit }
}
class B[{a; end}] {
    void a(A[end] -> A[end] x, A[{a; {a; {a; end}}}] -> A[end] y) {
        x;
        k: continue k
    }
}
class main[{main; end}] {
    B p
    A q
    void main() {
        p = new B;
        q = new A;
        p.a(q, q)
    }
}
