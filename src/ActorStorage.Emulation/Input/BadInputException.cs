namespace ActorStorage.Emulation.Input;

/// <summary>Something the user wrote cannot be used. The message names the cause and the place. Exit code 2.</summary>
internal sealed class BadInputException(string message, Exception? cause = null) : Exception(message, cause);
