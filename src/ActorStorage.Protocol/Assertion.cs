using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace ActorStorage.Protocol;

/// <summary>
/// Checks what the code relies on, in every build, so that the search for bugs meets a broken invariant where it
/// breaks. A failure is a bug of ours. Users' input gets an error of its own instead.
/// </summary>
internal static class Assertion
{
    /// <param name="invariant">What must hold, as a constant sentence: it is evaluated on every call.</param>
    public static void That([DoesNotReturnIf(false)] bool holds, string invariant)
    {
        if (!holds)
            Fail(invariant);
    }

    /// <summary>For a value that the surrounding state guarantees.</summary>
    public static T NotNull<T>([NotNull] T? value, [CallerArgumentExpression(nameof(value))] string name = "")
        where T : class
    {
        if (value is null)
            Fail($"{name} is set");
        return value;
    }

    [DoesNotReturn]
    private static void Fail(string invariant) =>
        throw new InvalidOperationException($"Broken invariant: {invariant}.");
}
