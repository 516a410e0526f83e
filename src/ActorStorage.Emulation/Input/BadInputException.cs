namespace ActorStorage.Emulation.Input;

/// <summary>Something the user wrote cannot be used. The message names the cause and the place. Exit code 2.</summary>
public sealed class BadInputException(string message, Exception? cause = null) : Exception(message, cause);
