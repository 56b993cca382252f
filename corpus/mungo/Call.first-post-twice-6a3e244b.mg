// soundstep/1 calculus=mungo mutant=Call.first-post-twice expect=violation property=heap-safety rule=Ret_S premise=WTF.types
class A[end] {
}
class B[{a; end}] {
    A p
    void a(A[end] -> none x, A[end] -> A[end] y) { p = x }
}
class main[{main; end}] {
    B q
    A r
    A s
    void main() {
        q = new B;
        r = new A;
        s = new A;
        q.a(r, s)
    }
}
