(* Functions of one variable: what the mean value theorem gives, and tangents of concave
   functions. *)
From Coq Require Import Reals Lra.
From Coquelicot Require Import Coquelicot.
Open Scope R_scope.

(** * Bounds from derivatives *)

(* The library's mean value theorem, with a = b allowed. *)
Lemma mean_value (h h' : R -> R) a b :
  a <= b -> (forall t, a <= t <= b -> is_derive h t (h' t)) ->
  exists t, a <= t <= b /\ h b - h a = h' t * (b - a).
Proof.
  intros [ordered | ->] slope; [|exists b; lra].
  destruct (MVT_cor2 h h' a b ordered) as (t & equation & between).
  - intros t Ht. now apply is_derive_Reals, slope.
  - exists t. lra.
Qed.

(* The function with the smaller slope grows less. *)
Lemma compare_slopes (h h' g g' : R -> R) a b :
  a <= b ->
  (forall t, a <= t <= b -> is_derive h t (h' t)) ->
  (forall t, is_derive g t (g' t)) ->
  (forall t, a <= t <= b -> h' t <= g' t) ->
  h b - h a <= g b - g a.
Proof.
  intros ordered h_slope g_slope smaller.
  destruct (mean_value (fun t => h t - g t) (fun t => h' t - g' t) a b) as (t & Ht & equation).
  - exact ordered.
  - intros t Ht. apply (is_derive_minus h g); auto.
  - specialize (smaller t Ht). nra.
Qed.

(* Taylor's bound of degree 1: integrate h'(t) ≤ h'(0) + ct. *)
Lemma taylor_1 (h h' : R -> R) c :
  (forall t, 0 <= t <= 1 -> is_derive h t (h' t)) ->
  (forall t, 0 <= t <= 1 -> h' t <= h' 0 + c * t) ->
  forall s, 0 <= s <= 1 -> h s <= h 0 + h' 0 * s + c / 2 * s ^ 2.
Proof.
  intros slope growth s Hs.
  set (g t := h' 0 * t + c / 2 * t ^ 2).
  enough (h s - h 0 <= g s - g 0) by (unfold g in *; lra).
  apply (compare_slopes h h' g (fun t => h' 0 + c * t)).
  - lra.
  - intros t Ht. apply slope. lra.
  - intros t. unfold g. auto_derive; [trivial | field].
  - intros t Ht. apply growth. lra.
Qed.

(* Taylor's bound of degree 2: integrate the bound of degree 1 on h'. *)
Lemma taylor_2 (h h' h'' : R -> R) c :
  (forall t, 0 <= t <= 1 -> is_derive h t (h' t)) ->
  (forall t, 0 <= t <= 1 -> is_derive h' t (h'' t)) ->
  (forall t, 0 <= t <= 1 -> h'' t <= h'' 0 + c * t) ->
  h 1 <= h 0 + h' 0 + h'' 0 / 2 + c / 6.
Proof.
  intros slope curvature growth.
  set (g t := h' 0 * t + h'' 0 / 2 * t ^ 2 + c / 6 * t ^ 3).
  enough (h 1 - h 0 <= g 1 - g 0) by (unfold g in *; lra).
  apply (compare_slopes h h' g (fun t => h' 0 + h'' 0 * t + c / 2 * t ^ 2)).
  - lra.
  - exact slope.
  - intros t. unfold g. auto_derive; [trivial | field].
  - now apply taylor_1.
Qed.

(* If h'' ≥ 0 on (−1, ∞), then h lies above its tangent at 0. Use the mean value theorem for h,
   and then for h', on either side of 0. *)
Lemma above_tangent (h h' h'' : R -> R) :
  (forall t, -1 < t -> is_derive h t (h' t)) ->
  (forall t, -1 < t -> is_derive h' t (h'' t)) ->
  (forall t, -1 < t -> 0 <= h'' t) ->
  forall t, -1 < t -> h 0 + h' 0 * t <= h t.
Proof.
  intros slope curvature convex t Ht.
  assert (rising : forall a b, -1 < a <= b -> h' a <= h' b).
  { intros a b Hab.
    destruct (mean_value h' h'' a b) as (s & Hs & equation); [lra | intros; apply curvature; lra |].
    assert (0 <= h'' s) by (apply convex; lra). nra. }
  destruct (Rle_lt_dec 0 t).
  - destruct (mean_value h h' 0 t) as (s & Hs & equation); [lra | intros; apply slope; lra |].
    assert (h' 0 <= h' s) by (apply rising; lra). nra.
  - destruct (mean_value h h' t 0) as (s & Hs & equation); [lra | intros; apply slope; lra |].
    assert (h' s <= h' 0) by (apply rising; lra). nra.
Qed.

(** * Bounds on derivatives *)

(* If the difference quotients just right of 0 are at least c, then so is their limit h'(0). *)
Lemma slope_at_least (h : R -> R) slope c reach :
  is_derive h 0 slope -> 0 < reach ->
  (forall t, 0 < t <= reach -> c * t <= h t - h 0) -> c <= slope.
Proof.
  intros derivative Hreach quotients. apply Rnot_lt_le. intros below.
  apply is_derive_Reals in derivative.
  destruct (derivative (c - slope)) as [[delta Hdelta] close]; [lra|]. simpl in close.
  set (t := Rmin reach (delta / 2)).
  assert (Ht : 0 < t <= reach /\ t < delta) by (unfold t, Rmin; destruct Rle_dec; lra).
  assert (near : Rabs ((h (0 + t) - h 0) / t - slope) < c - slope).
  { apply close; [lra | rewrite Rabs_pos_eq; lra]. }
  rewrite Rplus_0_l in near. apply Rabs_def2 in near.
  assert (c <= (h t - h 0) / t) by (apply Rle_div_r; [lra | apply quotients; lra]).
  lra.
Qed.

(* A quadratic that is nonnegative for all t > 0 is so at 0. Here a is the slope of t times it. *)
Lemma nonnegative_in_the_limit a b c :
  (forall t, 0 < t -> 0 <= a + b * t + c * t ^ 2) -> 0 <= a.
Proof.
  intros nonnegative. apply (slope_at_least (fun t => t * (a + b * t + c * t ^ 2)) a 0 1).
  - auto_derive; [trivial | ring].
  - lra.
  - intros t [Ht _]. specialize (nonnegative t Ht). nra.
Qed.

Section Concave.
  Variables phi dphi : R -> R.
  Hypothesis slope : forall s, 0 < s -> is_derive phi s (dphi s).
  Hypothesis concave : forall s t w, 0 <= s -> 0 <= t -> 0 <= w <= 1 ->
    w * phi s + (1 - w) * phi t <= phi (w * s + (1 - w) * t).

  (* On the way from s to t, φ stays above its chord. So it starts at least as steeply. *)
  Lemma below_tangent s t : 0 < s -> 0 <= t -> phi t <= phi s + dphi s * (t - s).
  Proof.
    intros Hs Ht. enough (phi t - phi s <= (t - s) * dphi s) by lra.
    set (between w := w * t + (1 - w) * s).
    assert (start : between 0 = s) by (unfold between; ring).
    apply (slope_at_least (fun w => phi (between w)) _ _ 1).
    - apply (is_derive_comp phi between).
      + rewrite start. now apply slope.
      + unfold between. auto_derive; [trivial | ring].
    - lra.
    - intros w Hw. rewrite start.
      assert (w * phi t + (1 - w) * phi s <= phi (between w)) by (apply concave; lra).
      lra.
  Qed.

  (* If φ ≥ 0, then φ' ≥ 0: a falling tangent would reach −1, and φ lies below it. *)
  Lemma slope_nonnegative s : (forall t, 0 <= t -> 0 <= phi t) -> 0 < s -> 0 <= dphi s.
  Proof.
    intros nonnegative Hs. apply Rnot_lt_le. intros falling.
    set (run := (phi s + 1) / - dphi s).
    assert (0 <= phi s) by (apply nonnegative; lra).
    assert (0 < run) by (apply Rdiv_lt_0_compat; lra).
    assert (phi s + dphi s * (s + run - s) = -1) by (unfold run; field; lra).
    assert (phi (s + run) <= phi s + dphi s * (s + run - s)) by (apply below_tangent; lra).
    assert (0 <= phi (s + run)) by (apply nonnegative; lra).
    lra.
  Qed.
End Concave.
