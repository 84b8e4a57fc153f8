; Binary search takes (low + high) / 2 as its midpoint. Can that fall outside the range?
(set-logic QF_BV)
(declare-const low (_ BitVec 8))
(declare-const high (_ BitVec 8))
(define-fun inside ((middle (_ BitVec 8))) Bool (and (bvule low middle) (bvule middle high)))
(assert (bvule low high))

; It can, because the sum wraps.
(push 1)
(assert (not (inside (bvlshr (bvadd low high) #x01))))
(check-sat)
(get-value ((bvuaddo low high)))
(pop 1)

; low + (high - low) / 2 cannot.
(assert (not (inside (bvadd low (bvlshr (bvsub high low) #x01)))))
(check-sat)
