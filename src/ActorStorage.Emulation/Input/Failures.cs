namespace ActorStorage.Emulation.Input;

internal static class Failures
{
    /// <summary>Its message is all that the user needs. Anything else is a bug.</summary>
    public static bool IsExpected(Exception failure) =>
        failure is BadInputException or JobFailedException or IOException or UnauthorizedAccessException;
}
