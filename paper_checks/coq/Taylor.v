(* Taylor bounds for H on a segment from y to y + v: the first display of Section 2.2, the first
   of Section 3.2, and the repair of (29) and (30). Each is a bound of Calculus.v for a function
   of t in [0, 1]. *)
From Coq Require Import Reals Lra FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
Require Import Statements Sums Calculus.

Lemma along_0 y v : along y v 0 = y.
Proof. extensionality i. unfold along. ring. Qed.

(* ‖(y + tv) − y‖ = t‖v‖ *)
Lemma distance_along n y v t : 0 <= t -> length n (less (along y v t) y) = t * length n v.
Proof.
  intros Ht. replace (less (along y v t) y) with (multiple t v).
  - now rewrite length_multiple, Rabs_pos_eq.
  - extensionality i. unfold multiple, less, along. ring.
Qed.

(* The gradient at y + tv gives the slope of the line through y, at t. *)
Lemma slope_along n H y v t g :
  is_gradient n H (along y v t) g -> is_derive (fun s => H (along y v s)) t (dot n v g).
Proof.
  intros gradient.
  set (shifted s := H (along (along y v t) v s)).
  apply (is_derive_ext (fun s => shifted (s - t))).
  { intros s. unfold shifted. f_equal. extensionality i. unfold along. ring. }
  rewrite dot_comm, <- (Rmult_1_l (dot n g v)).
  apply (is_derive_comp shifted (fun s => s - t)).
  - replace (t - t) with 0 by ring. apply gradient.
  - auto_derive; [trivial | ring].
Qed.

(* A finite sum is differentiated term by term. *)
Lemma slope_of_dot n w (u : R -> vector) u' t :
  (forall i, (i < n)%nat -> is_derive (fun s => u s i) t (u' i)) ->
  is_derive (fun s => dot n w (u s)) t (dot n w u').
Proof.
  unfold dot. induction n as [|n IH]; intros slopes; simpl.
  - auto_derive; trivial.
  - apply (is_derive_plus (V := R_NormedModule)); [|apply is_derive_scal]; auto.
Qed.

Section Segment.
  Variables (n : nat) (H : vector -> R) (dH : vector -> vector) (y v : vector).
  Let z t := along y v t.
  Hypothesis gradient : forall t, 0 <= t <= 1 -> is_gradient n H (z t) (dH (z t)).

  (* The slope ⟨v, ∇H(y + tv)⟩ grows by at most βt‖v‖², by Cauchy and Schwarz. *)
  Lemma quadratic_overestimate beta :
    (forall t, 0 <= t <= 1 ->
       length n (less (dH (z t)) (dH y)) <= beta * length n (less (z t) y)) ->
    H (z 1) <= H y + dot n v (dH y) + beta / 2 * dot n v v.
  Proof.
    intros lipschitz.
    assert (start : z 0 = y) by apply along_0.
    assert (bound : H (z 1) <= H (z 0) + dot n v (dH (z 0)) * 1 + beta * dot n v v / 2 * 1 ^ 2).
    { apply (taylor_1 (fun t => H (z t)) (fun t => dot n v (dH (z t)))); [| |lra]; intros t Ht.
      - now apply slope_along, gradient.
      - specialize (lipschitz t Ht). unfold z at 2 in lipschitz.
        rewrite distance_along in lipschitz by lra.
        destruct (cauchy_schwarz n v (less (dH (z t)) (dH y))) as [_ growth].
        rewrite dot_less in growth. rewrite start, <- length_squared.
        pose proof (length_nonnegative n v). nra. }
    rewrite start in bound. lra.
  Qed.

  Variables (d2H : vector -> nat -> vector) (gamma : R).
  Let Hv point := times n (d2H point) v.
  Hypothesis rows : forall t i, 0 <= t <= 1 -> (i < n)%nat ->
    is_gradient n (fun point => dH point i) (z t) (d2H (z t) i).
  Hypothesis lipschitz : forall t, 0 <= t <= 1 ->
    length n (less (Hv (z t)) (Hv y)) <= gamma * length n (less (z t) y) * length n v.

  (* ⟨w, ∇H(y + tv)⟩ has the slope ⟨w, ∇²H(y + tv)v⟩ ... *)
  Lemma gradient_slope w t :
    0 <= t <= 1 -> is_derive (fun s => dot n w (dH (z s))) t (dot n w (Hv (z t))).
  Proof.
    intros Ht. apply slope_of_dot. intros i Hi. unfold Hv, times. rewrite dot_comm.
    now apply (slope_along n (fun point => dH point i)), rows.
  Qed.

  (* ... which grows by at most γt‖w‖‖v‖². *)
  Lemma gradient_slope_growth w t :
    0 <= t <= 1 ->
    dot n w (Hv (z t)) <= dot n w (Hv (z 0)) + gamma * length n w * length n v ^ 2 * t.
  Proof.
    intros Ht. pose proof (lipschitz t Ht) as change. unfold z at 2 in change.
    rewrite distance_along in change by lra.
    destruct (cauchy_schwarz n w (less (Hv (z t)) (Hv y))) as [_ growth].
    rewrite dot_less in growth. unfold z at 2. rewrite along_0.
    pose proof (length_nonnegative n w). nra.
  Qed.

  (* Take w = v, and integrate twice. *)
  Lemma cubic_overestimate :
    H (z 1) <= H y + dot n v (dH y) + dot n v (Hv y) / 2 + gamma / 6 * length n v ^ 3.
  Proof.
    pose proof (taylor_2 (fun t => H (z t)) _ _ _
                  (fun t Ht => slope_along n H y v t _ (gradient t Ht))
                  (gradient_slope v) (gradient_slope_growth v)) as bound.
    unfold z in *. cbv beta in bound. rewrite along_0 in bound. lra.
  Qed.

  (* Take for w the remainder itself, and integrate once: ‖w‖² ≤ ½γ‖w‖‖v‖². This needs no common
     τ for all coordinates, which (29) assumes. *)
  Lemma gradient_remainder :
    0 <= gamma -> length n (less (less (dH (z 1)) (dH y)) (Hv y)) <= gamma / 2 * length n v ^ 2.
  Proof.
    intros Hgamma. set (w := less (less (dH (z 1)) (dH y)) (Hv y)).
    assert (square : length n w ^ 2 = dot n w (dH (z 1)) - dot n w (dH y) - dot n w (Hv y)).
    { now rewrite length_squared, <- !dot_less. }
    pose proof (taylor_1 _ _ _ (gradient_slope w) (gradient_slope_growth w) 1 ltac:(lra)) as bound.
    cbv beta in bound. replace (z 0) with y in bound by (symmetry; apply along_0).
    assert (0 <= gamma * length n v ^ 2) by (apply Rmult_le_pos; nra).
    nra.
  Qed.
End Segment.
