// soundstep/1 calculus=mungo erratum=T13 expect=violation property=progress rule=Call
class B[{a; end}] {
    void a(A[{b; end}] -> A[end] x) { x.b() }
}
class A[end] {
    void b() { unit }
}
state B[{a; end}].a(unit, unit)
