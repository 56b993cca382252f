#lang racket/base
;; Says what the base models of the PLT Redex benchmark make of some cases, for bench/agreement.py.
;;
;;   racket redex-ends.rkt MODEL STEPS N < cases   one term a line in, one JSON object a line out,
;;                                                 until N were in the grammar
;;   racket redex-ends.rkt MODEL --generate N      N terms from the benchmark's own ad hoc generator
;;
;; "end" is foreign (not in the grammar), rejected, value, error, stuck, out-of-fuel, crash or timeout.
;; A value has "value", and most runs have "steps". For rbtrees, "value" is the tree with 2 inserted.
(require json racket/list racket/match racket/port "redex-check.rkt")

(define (a-bug model) (findf (λ (bug) (equal? (bug-model bug) model)) (reverse bugs)))

;; Follows the first successor. `ending` gives #f, or what to report of a state that may end a run.
(define (follow relation start fuel ending)
  (let run ([state start] [steps 0])
    (match (ending state)
      [#f (match (step relation state)
            ['() (hasheq 'end "stuck" 'steps steps)]
            [_ #:when (= steps fuel) (hasheq 'end "out-of-fuel")]
            [(cons next _) (run next (add1 steps))])]
      ['error (hasheq 'end "error" 'steps steps)]
      [(box value) (hasheq 'end "value" 'steps steps 'value (format "~s" value))])))

(define (runner model fuel)
  (define module `(lib ,(fourth (row (a-bug model)))))
  (define (its name) (fetch module name))
  (match model
    ["rbtrees"
     (define insert (with-redex module '(insert) '(λ (t) (term (insert (s (s O)) ,t)))))
     (λ (tree) (hasheq 'end "value" 'value (format "~s" (insert tree))))]
    ["rvm"
     (define (tests name) (fetch 'redex/examples/racket-machine/randomized-tests name))
     (λ (term)
       (match ((tests 'run) term '() fuel)
         [(? (tests 'cutoff?)) (hasheq 'end "out-of-fuel")]
         [(? (tests 'answer?) answer)
          (match ((tests 'answer-value) answer)
            ['error (hasheq 'end "error")]
            [value (hasheq 'end "value" 'value (format "~s" value))])]
         [_ (hasheq 'end "stuck")]))]
    ["list-machine"
     (define red (fetch 'redex/examples/list-machine/list-machine 'red))
     (match-lambda
       [(list program _)
        (follow red `(,program (empty v0 ↦ nil) ,(third program)) fuel
                (match-lambda [(list _ store 'halt) (box store)] [_ #f]))])]
    ["delim-cont"
     (define value? (with-redex module '(abort-lang) '(redex-match? abort-lang v)))
     (λ (term)
       (follow (its 'abort-red) term fuel
               (match-lambda
                 [(list _ e _) (cond [(value? e) (box e)]
                                     [(or ((its 'is-error?) e) ((its 'e-missing-prompt?) e)) 'error]
                                     [else #f])])))]
    [_
     (define stores? (equal? model "let-poly"))
     (λ (term)
       (follow (its 'red) (if stores? `(· ,term) term) fuel
               (match-lambda
                 ["error" 'error]
                 [state (define term (if stores? (second state) state))
                        (and ((its 'v?) term) (box term))])))]))

(define (end model run term)
  (define bug (a-bug model))
  (cond
    [(not (in-grammar? bug term)) (hasheq 'end "foreign")]
    [else (match (hash-ref (typed 'accepted bug #f term) 'accepted 'crash)
            ['crash (hasheq 'end "crash")]
            [#f (hasheq 'end "rejected")]
            [#t (match (limited 5 (λ () (run term)))
                  ['timeout (hasheq 'end "timeout")]
                  [(? exn? crash) (hasheq 'end "crash" 'message (exn-message crash))]
                  [result result])])]))

(module+ main
  (match (current-command-line-arguments)
    [(vector model "--generate" (app string->number count))
     (define generate (part (a-bug model) 'adhoc-mod 'generate))
     (random-seed 1)
     (for ([_ count]) (writeln (generate)))]
    [(vector model (app string->number fuel) (app string->number count))
     (define run (runner model fuel))
     (for/fold ([judged 0] #:result (void)) ([term (port->list)] #:break (= judged count))
       (define result (end model run term))
       (write-json result)
       (newline)
       (if (equal? (hash-ref result 'end) "foreign") judged (add1 judged)))]))
