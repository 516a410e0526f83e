namespace ActorStorage.Emulation.Input;

/// <summary>The input was sound but the job could not be done. The message tells the user why. Exit code 1.</summary>
internal sealed class JobFailedException(string message, Exception? cause = null) : Exception(message, cause);
