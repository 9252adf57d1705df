(* Finite sums, inner products and the Euclidean norm. *)
From Coq Require Import Reals Lra Lia.
Require Import Statements.

(** * Sums *)

Lemma sum_le n u v : (forall i, (i < n)%nat -> u i <= v i) -> sum n u <= sum n v.
Proof.
  induction n as [|n IH]; intros each; simpl.
  - lra.
  - apply Rplus_le_compat; auto.
Qed.

Lemma sum_eq n u v : (forall i, (i < n)%nat -> u i = v i) -> sum n u = sum n v.
Proof. intros each. apply Rle_antisym; apply sum_le; intros i Hi; rewrite (each i Hi); lra. Qed.

Lemma sum_zero n : sum n (fun _ => 0) = 0.
Proof. induction n; simpl; lra. Qed.

Lemma sum_plus n u v : sum n u + sum n v = sum n (fun i => u i + v i).
Proof. induction n; simpl; lra. Qed.

Lemma sum_minus n u v : sum n u - sum n v = sum n (fun i => u i - v i).
Proof. induction n; simpl; lra. Qed.

Lemma sum_times n c v : c * sum n v = sum n (fun i => c * v i).
Proof. induction n as [|n IH]; simpl; [|rewrite <- IH]; ring. Qed.

(* [termwise] turns an equation or inequality between linear combinations of sums into the same
   between their terms, at an index i with Hi : i < n. Factors must stand left of their sums. *)
Ltac termwise i Hi :=
  unfold dot;
  repeat (rewrite sum_times || rewrite sum_plus || rewrite sum_minus);
  (apply sum_eq || apply sum_le);
  intros i Hi.

Lemma sum_nonnegative n v : (forall i, (i < n)%nat -> 0 <= v i) -> 0 <= sum n v.
Proof. intros each. rewrite <- (sum_zero n). now apply sum_le. Qed.

(* A sum of nonnegative terms is at least any one of them. *)
Lemma term_le_sum n v j : (forall i, (i < n)%nat -> 0 <= v i) -> (j < n)%nat -> v j <= sum n v.
Proof.
  induction n as [|n IH]; intros each Hj; simpl; [lia|].
  assert (0 <= sum n v) by (apply sum_nonnegative; auto).
  assert (0 <= v n) by auto.
  destruct (Nat.eq_dec j n) as [-> | earlier]; [lra|].
  assert (v j <= sum n v) by (apply IH; [auto | lia]).
  lra.
Qed.

(* A double sum may be taken in either order. *)
Lemma sum_swap n m (a : nat -> nat -> R) :
  sum n (fun i => sum m (fun j => a i j)) = sum m (fun j => sum n (fun i => a i j)).
Proof.
  induction n as [|n IH]; simpl.
  - now rewrite sum_zero.
  - now rewrite IH, sum_plus.
Qed.

(* If some entry exceeds c, then a largest entry does. *)
Lemma bounded_or_largest n (y : vector) c :
  (forall i, (i < n)%nat -> y i <= c) \/
  exists j, (j < n)%nat /\ c < y j /\ forall i, (i < n)%nat -> y i <= y j.
Proof.
  induction n as [|n IH]; [left; lia|].
  assert (extend : forall s, (forall i, (i < n)%nat -> y i <= s) ->
                   forall t, s <= t -> y n <= t -> forall i, (i < S n)%nat -> y i <= t).
  { intros s earlier t Hs last i Hi.
    destruct (Nat.eq_dec i n) as [-> | ?]; [exact last|].
    apply Rle_trans with s; [apply earlier; lia | exact Hs]. }
  destruct IH as [bounded | (j & Hj & above & largest)].
  - destruct (Rle_lt_dec (y n) c).
    + left. apply (extend c bounded); lra.
    + right. exists n. repeat split; auto. apply (extend c bounded); lra.
  - right. destruct (Rle_lt_dec (y n) (y j)).
    + exists j. repeat split; auto. apply (extend _ largest); lra.
    + exists n. repeat split; [auto | lra |]. apply (extend _ largest); lra.
Qed.

(** * Inner products *)

Definition multiple (t : R) (v : vector) : vector := fun i => t * v i.

Lemma dot_comm n u v : dot n u v = dot n v u.
Proof. termwise i Hi. ring. Qed.

Lemma dot_along n w u v t : dot n w (along u v t) = dot n w u + t * dot n w v.
Proof. termwise i Hi. unfold along. ring. Qed.

Lemma dot_less n w u v : dot n w (less u v) = dot n w u - dot n w v.
Proof. termwise i Hi. unfold less. ring. Qed.

Lemma dot_multiple n w v t : dot n w (multiple t v) = t * dot n w v.
Proof. termwise i Hi. unfold multiple. ring. Qed.

Lemma square_along n u v t :
  dot n (along u v t) (along u v t) = dot n u u + 2 * t * dot n u v + t ^ 2 * dot n v v.
Proof. termwise i Hi. unfold along. ring. Qed.

Lemma square_nonnegative n v : 0 <= dot n v v.
Proof. apply sum_nonnegative. intros i Hi. nra. Qed.

Lemma entry_le_square n v i : (i < n)%nat -> v i * v i <= dot n v v.
Proof. apply (term_le_sum n (fun i => v i * v i)). intros j Hj. nra. Qed.

(* A vector is either positive in length or orthogonal to everything. *)
Lemma positive_or_zero n v : 0 < dot n v v \/ forall w, dot n v w = 0.
Proof.
  destruct (Rlt_le_dec 0 (dot n v v)) as [positive | zero]; [now left | right].
  intros w. rewrite <- (sum_zero n). termwise i Hi.
  pose proof (entry_le_square n v i Hi).
  replace (v i) with 0 by nra. ring.
Qed.

(* ⟨u, Mv⟩ = ⟨v, Mu⟩ for a symmetric M: both are the double sum of uᵢMᵢⱼvⱼ. *)
Lemma times_symmetric n M u v :
  (forall i j, M i j = M j i) -> dot n u (times n M v) = dot n v (times n M u).
Proof.
  intros M_symmetric. unfold times.
  transitivity (sum n (fun i => sum n (fun j => u i * M i j * v j))).
  - termwise i Hi. termwise j Hj. ring.
  - rewrite sum_swap. termwise j Hj. termwise i Hi. rewrite M_symmetric. ring.
Qed.

(** * The norm *)

Lemma length_nonnegative n v : 0 <= length n v.
Proof. apply sqrt_pos. Qed.

Lemma length_squared n v : length n v ^ 2 = dot n v v.
Proof. apply pow2_sqrt, square_nonnegative. Qed.

Lemma length_le n v c : 0 <= c -> dot n v v <= c ^ 2 -> length n v <= c.
Proof. rewrite <- length_squared. nra. Qed.

(* ‖v‖∞ ≤ ‖v‖ *)
Lemma entry_le_length n v i : (i < n)%nat -> - length n v <= v i <= length n v.
Proof.
  intros Hi. pose proof (entry_le_square n v i Hi) as square.
  rewrite <- length_squared in square. pose proof (length_nonnegative n v). nra.
Qed.

Lemma length_multiple n v t : length n (multiple t v) = Rabs t * length n v.
Proof.
  unfold length. rewrite <- sqrt_Rsqr_abs, <- sqrt_mult_alt by apply Rle_0_sqr.
  f_equal. termwise i Hi. unfold multiple, Rsqr. ring.
Qed.

(* ‖Yv‖ ≤ ‖y‖∞‖v‖ *)
Lemma length_scaled n y v s :
  0 <= s -> (forall i, (i < n)%nat -> 0 <= y i <= s) -> length n (scaled y v) <= s * length n v.
Proof.
  intros Hs bounded. pose proof (length_nonnegative n v).
  apply length_le; [nra|]. rewrite Rpow_mult_distr, length_squared.
  termwise i Hi. unfold scaled.
  assert (y i ^ 2 <= s ^ 2) by (apply pow_incr; auto).
  nra.
Qed.

(* Cauchy and Schwarz: expand ‖v + tu‖² ≥ 0 at t = −⟨u, v⟩/‖u‖². *)
Lemma cauchy_schwarz n u v :
  - (length n u * length n v) <= dot n u v <= length n u * length n v.
Proof.
  assert (0 <= length n u * length n v) by (apply Rmult_le_pos; apply length_nonnegative).
  destruct (positive_or_zero n u) as [positive | zero]; [|rewrite zero; lra].
  enough (dot n u v ^ 2 <= (length n u * length n v) ^ 2) by nra.
  rewrite Rpow_mult_distr, !length_squared.
  set (w := along v u (- dot n u v / dot n u u)).
  assert (expansion : dot n u u * dot n w w = dot n u u * dot n v v - dot n u v ^ 2).
  { unfold w. rewrite square_along, (dot_comm n v u). field. lra. }
  pose proof (square_nonnegative n w). nra.
Qed.
