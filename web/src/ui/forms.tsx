// Form controls. Each requires a label, so that none can lack one.
import type { ComponentChildren, JSX } from "preact";
import { useId } from "preact/hooks";
import { useAction } from "./hooks";
import { Icon, type IconName } from "./icon";
import { ErrorNotice } from "./notices";

interface ButtonProps {
  /** With iconOnly, the label is used only for the tooltip and for screen readers. */
  label: string;
  /** Lets screen readers tell apart buttons that have the same label. */
  about?: string;
  onClick?: () => void;
  kind?: "primary" | "danger" | "quiet";
  icon?: IconName;
  iconOnly?: boolean;
  small?: boolean;
  submit?: boolean;
  busy?: boolean;
  disabled?: boolean;
}

export function Button({
  label,
  about,
  onClick,
  kind,
  icon,
  iconOnly,
  small,
  submit,
  busy,
  disabled,
}: ButtonProps): JSX.Element {
  const name = about ? `${label} ${about}` : label;
  return (
    <button
      type={submit ? "submit" : "button"}
      class={`button ${kind ?? ""} ${small ? "small" : ""}`}
      disabled={disabled}
      aria-disabled={busy}
      aria-label={iconOnly || about ? name : undefined}
      title={iconOnly ? name : undefined}
      onClick={busy ? undefined : onClick}
    >
      {busy ? <span class="spinner" /> : icon && <Icon name={icon} />}
      {!iconOnly && label}
    </button>
  );
}

export function LinkButton({
  label,
  href,
  kind,
  icon,
}: {
  label: string;
  href: string;
  kind?: "primary";
  icon?: IconName;
}): JSX.Element {
  return (
    <a class={`button ${kind ?? ""}`} href={href}>
      {icon && <Icon name={icon} />}
      {label}
    </a>
  );
}

interface FieldProps {
  label: string;
  hideLabel?: boolean;
  hint?: ComponentChildren;
  error?: string;
  disabled?: boolean;
}

interface ControlProps {
  id: string;
  disabled?: boolean;
  "aria-invalid": boolean;
  "aria-describedby"?: string;
}

export function Field({
  label,
  hideLabel,
  hint,
  error,
  disabled,
  children,
}: FieldProps & { children: (control: ControlProps) => JSX.Element }): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id} class={hideLabel ? "unseen" : undefined}>
        {label}
      </label>
      {children({
        id,
        disabled,
        "aria-invalid": !!error,
        "aria-describedby": error || hint ? `${id}-note` : undefined,
      })}
      {(error || hint) && (
        <div id={`${id}-note`} class={error ? "field-error" : "hint"}>
          {error || hint}
        </div>
      )}
    </div>
  );
}

interface TextProps extends FieldProps {
  value: string;
  onChange: (value: string) => void;
  placeholder?: string;
  required?: boolean;
  mono?: boolean;
  autoFocus?: boolean;
}

export function TextField(
  props: TextProps & { type?: "password" | "search" | "number"; autoComplete?: string; list?: string },
): JSX.Element {
  return (
    <Field {...props}>
      {(control) => (
        <input
          {...control}
          type={(props.type ?? "text") as "text"}
          class={props.mono ? "mono" : undefined}
          value={props.value}
          placeholder={props.placeholder}
          required={props.required}
          autofocus={props.autoFocus}
          autocomplete={props.autoComplete ?? "off"}
          list={props.list}
          spellcheck={false}
          autocapitalize="off"
          onInput={(event) => props.onChange(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}

export function TextArea(props: TextProps & { rows?: number }): JSX.Element {
  return (
    <Field {...props}>
      {(control) => (
        <textarea
          {...control}
          class={props.mono ? "mono" : undefined}
          rows={props.rows ?? 4}
          value={props.value}
          placeholder={props.placeholder}
          required={props.required}
          spellcheck={false}
          onInput={(event) => props.onChange(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}

/** A value that is its own label, or a value and a label. */
export type Choice<T extends string> = T | readonly [T, string];

export function Select<T extends string>(
  props: FieldProps & { value: T; choices: readonly Choice<T>[]; onChange: (value: T) => void },
): JSX.Element {
  const choices = props.choices.map((choice) => (typeof choice === "string" ? [choice, choice] : choice));
  return (
    <Field {...props}>
      {(control) => (
        <select {...control} value={props.value} onChange={(event) => props.onChange(event.currentTarget.value as T)}>
          {choices.map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Checkbox(props: {
  label: ComponentChildren;
  hint?: string;
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
}): JSX.Element {
  const id = useId();
  return (
    <div class="check">
      <input
        id={id}
        type="checkbox"
        checked={props.checked}
        disabled={props.disabled}
        aria-describedby={props.hint && `${id}-note`}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      <label for={id}>{props.label}</label>
      {props.hint && (
        <div id={`${id}-note`} class="hint">
          {props.hint}
        </div>
      )}
    </div>
  );
}

interface FormProps {
  submitLabel: string;
  /** An error that this function throws is shown above the buttons. */
  onSubmit: () => Promise<unknown>;
  danger?: boolean;
  disabled?: boolean;
  otherButtons?: ComponentChildren;
  children?: ComponentChildren;
}

export function Form({ submitLabel, onSubmit, danger, disabled, otherButtons, children }: FormProps): JSX.Element {
  const action = useAction();
  const submit = (event: Event) => {
    event.preventDefault();
    void action.run(onSubmit);
  };
  return (
    <form class="stack" onSubmit={submit}>
      {children}
      <ErrorNotice error={action.error} />
      <div class="row">
        <Button
          submit
          label={submitLabel}
          kind={danger ? "danger" : "primary"}
          busy={action.busy}
          disabled={disabled}
        />
        {otherButtons}
      </div>
    </form>
  );
}

export function FileField({
  label,
  accept,
  multiple,
  onChoose,
}: {
  label: string;
  accept?: string;
  multiple?: boolean;
  onChoose: (files: File[]) => void;
}): JSX.Element {
  const choose = (input: HTMLInputElement) => {
    const files = [...(input.files ?? [])];
    input.value = ""; // so that a mended file can be chosen again
    if (files.length > 0) onChoose(files);
  };
  return (
    <Field label={label} hideLabel>
      {(control) => (
        <input
          {...control}
          class="file-field"
          type="file"
          accept={accept}
          multiple={multiple}
          onChange={(event) => choose(event.currentTarget)}
        />
      )}
    </Field>
  );
}
