; Swapping two cells of memory with three exclusive ors: is it always a swap?
(set-logic QF_ABV)
(define-sort Address () (_ BitVec 64))
(define-sort Memory () (Array Address (_ BitVec 8)))
(declare-const before Memory)
(declare-const p Address)
(declare-const q Address)
(define-fun mix ((memory Memory) (into Address) (from Address)) Memory
  (store memory into (bvxor (select memory into) (select memory from))))
(define-const after Memory (mix (mix (mix before p q) q p) p q))
(assert (distinct (select after p) (select before q)))

; Not when both pointers are the same.
(check-sat)
(get-value ((= p q) (select after p)))
(check-sat-assuming ((distinct p q)))
