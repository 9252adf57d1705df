(* Inequalities for (1 + t)^p, among them (33) and (44) as printed and as repaired. *)
From Coq Require Import Reals Lra.
From Coquelicot Require Import Coquelicot.
Require Import Statements Calculus.

(** * The rules of powers *)

Lemma power_Rpower t p : 0 < t -> power t p = Rpower t p.
Proof. unfold power. destruct Rle_dec; lra. Qed.

Lemma power_positive t p : 0 < t -> 0 < power t p.
Proof. intros Ht. rewrite power_Rpower by exact Ht. apply exp_pos. Qed.

Lemma power_nonnegative t p : 0 <= power t p.
Proof. unfold power. destruct Rle_dec; [lra | apply Rlt_le, exp_pos]. Qed.

Lemma power_of_1 p : power 1 p = 1.
Proof. rewrite power_Rpower by lra. unfold Rpower. now rewrite ln_1, Rmult_0_r, exp_0. Qed.

Lemma power_product s t p : 0 < s -> 0 < t -> power (s * t) p = power s p * power t p.
Proof. intros Hs Ht. now rewrite !power_Rpower, Rpower_mult_distr by nra. Qed.

Lemma power_peel t p : 0 < t -> power t p = t * power t (p - 1).
Proof.
  intros Ht. rewrite !power_Rpower by exact Ht.
  replace p with (1 + (p - 1)) at 1 by ring. now rewrite Rpower_plus, Rpower_1.
Qed.

Lemma power_half t : 0 <= t -> power t (1 / 2) = sqrt t.
Proof.
  intros [Ht | <-].
  - rewrite power_Rpower, <- Rpower_sqrt by exact Ht. f_equal. lra.
  - rewrite sqrt_0. unfold power. destruct Rle_dec; lra.
Qed.

Lemma power_three_halves t : 0 < t -> power t (3 / 2) = t * sqrt t.
Proof. intros Ht. rewrite power_peel, <- power_half by lra. do 2 f_equal. lra. Qed.

Lemma power_le s t p : 0 <= p -> 0 < s <= t -> power s p <= power t p.
Proof. intros Hp Hst. rewrite !power_Rpower by lra. now apply Rle_Rpower_l. Qed.

(* The slope of c(1 + t)^a + g(t). Every function that is differentiated below has this form.
   Near t > −1, [power] is exp(a ln(1 + t)). *)
Lemma power_slope (g g' : R -> R) c a t :
  -1 < t -> is_derive g t (g' t) ->
  is_derive (fun s => c * power (1 + s) a + g s) t (c * a * power (1 + t) (a - 1) + g' t).
Proof.
  intros Ht g_slope. apply (is_derive_plus (V := R_NormedModule)); [|exact g_slope].
  apply (is_derive_ext_loc (fun s => c * exp (a * ln (1 + s)))).
  - apply (filter_imp (fun s => -1 < s)); [|now apply open_gt].
    intros s Hs. now rewrite power_Rpower by lra.
  - auto_derive; [lra|]. fold (Rpower (1 + t) a).
    rewrite <- power_Rpower, (power_peel (1 + t) a) by lra. field. lra.
Qed.

(** * Taylor bounds *)

(* c(1 + t)^a + g(t) lies above its tangent at 0, if its second derivative is nonnegative. *)
Lemma power_above_tangent (g g' g'' : R -> R) c a :
  (forall t, is_derive g t (g' t)) ->
  (forall t, is_derive g' t (g'' t)) ->
  (forall t, -1 < t -> 0 <= c * a * (a - 1) * power (1 + t) (a - 1 - 1) + g'' t) ->
  forall t, -1 < t -> c + g 0 + (c * a + g' 0) * t <= c * power (1 + t) a + g t.
Proof.
  intros slope curvature convex t Ht.
  pose proof (above_tangent _ _ _
                (fun s Hs => power_slope g g' c a s Hs (slope s))
                (fun s Hs => power_slope g' g'' (c * a) (a - 1) s Hs (curvature s))
                convex t Ht) as tangent.
  cbv beta in tangent. rewrite Rplus_0_r, !power_of_1 in tangent. lra.
Qed.

(* Bernoulli's inequality: c(1 + t)^a is convex if ca(a − 1) ≥ 0. *)
Lemma bernoulli c a t : 0 <= c * a * (a - 1) -> -1 < t -> c * (1 + a * t) <= c * power (1 + t) a.
Proof.
  intros sign Ht.
  enough (c + 0 + (c * a + 0) * t <= c * power (1 + t) a + 0) by lra.
  apply (power_above_tangent (fun _ => 0) (fun _ => 0) (fun _ => 0)); [| | |exact Ht].
  1, 2: intros s; auto_derive; trivial.
  intros s _. pose proof (power_nonnegative (1 + s) (a - 1 - 1)). nra.
Qed.

Lemma bernoulli_concave a t : 0 <= a <= 1 -> -1 < t -> power (1 + t) a <= 1 + a * t.
Proof. intros Ha Ht. pose proof (bernoulli (-1) a t ltac:(nra) Ht). lra. Qed.

Lemma bernoulli_convex a t : a <= 0 \/ 1 <= a -> -1 < t -> 1 + a * t <= power (1 + t) a.
Proof. intros Ha Ht. pose proof (bernoulli 1 a t ltac:(nra) Ht). lra. Qed.

(* The display before (20), at s = 1. The right side less the left has the second derivative
   p(1 − p)((1 + t)^(p − 2) − 1 − (p − 2)t), which is nonnegative by Bernoulli's inequality. *)
Lemma power_cubic p t :
  0 < p < 1 -> -1 < t ->
  power (1 + t) p <= 1 + p * t + p * (p - 1) / 2 * t ^ 2 + p * (p - 1) * (p - 2) / 6 * t ^ 3.
Proof.
  intros Hp Ht.
  set (g s := p * (p - 1) / 2 * s ^ 2 + p * (p - 1) * (p - 2) / 6 * s ^ 3).
  set (g' s := p * (p - 1) * s + p * (p - 1) * (p - 2) / 2 * s ^ 2).
  set (g'' s := p * (p - 1) * (1 + (p - 2) * s)).
  enough (-1 + g 0 + (-1 * p + g' 0) * t <= -1 * power (1 + t) p + g t) by (unfold g, g' in *; lra).
  apply (power_above_tangent g g' g''); [| | |exact Ht]; unfold g, g', g''.
  1, 2: intros s; auto_derive; [trivial | field].
  intros s Hs. pose proof (bernoulli_convex (p - 1 - 1) s ltac:(lra) Hs).
  assert (0 < p * (1 - p)) by nra. nra.
Qed.

(** * (33) and (44) *)

(* Both fail at p = 1/2, t = −1/2. In (33) the left side is 0.71875, and the right is √½ < 0.71. *)
Theorem printed_33_is_false : ~ printed_33.
Proof.
  intros claim.
  specialize (claim (1 / 2) (- 1 / 2) ltac:(lra) ltac:(apply Rabs_le; lra)).
  rewrite power_half in claim by lra.
  pose proof (sqrt_sqrt (1 + - 1 / 2) ltac:(lra)). nra.
Qed.

(* In (44) the left side is ½√½ > 0.35, and the right is 0.34375. *)
Theorem printed_44_is_false : ~ printed_44.
Proof.
  intros claim.
  specialize (claim (1 / 2) (- 1 / 2) ltac:(lra) ltac:(apply Rabs_le; lra)).
  replace (2 - 1 / 2) with (3 / 2) in claim by lra. rewrite power_three_halves in claim by lra.
  pose proof (sqrt_sqrt (1 + - 1 / 2) ltac:(lra)). pose proof (sqrt_pos (1 + - 1 / 2)). nra.
Qed.

(* The lower bound is 1 + t times Bernoulli's inequality for the exponent p − 1. *)
Theorem repaired_33_holds : repaired_33.
Proof.
  intros p t Hp Ht. split.
  - rewrite power_peel by lra. pose proof (bernoulli_convex (p - 1) t ltac:(lra) Ht). nra.
  - apply bernoulli_concave; lra.
Qed.

(* The upper bound is 1 + t times Bernoulli's inequality for the exponent 1 − p. *)
Theorem repaired_44_holds : repaired_44.
Proof.
  intros p t Hp Ht. split.
  - apply bernoulli_convex; lra.
  - rewrite power_peel by lra. pose proof (bernoulli_concave (2 - p - 1) t ltac:(lra) Ht). nra.
Qed.
