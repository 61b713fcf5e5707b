import type { Catalog } from './en';

export const JAPANESE: Catalog = {
  mailSubject: '{{appName}}へのログインリンク',
  mailIntro: '{{appName}}にログインするには、次のリンクを開いてください。',
  mailButton: 'ログイン',
  mailWorksOnce: 'このリンクは1回のみ有効です。',
  mailWorksFor: 'このリンクの有効期間は{{duration}}です。',
  mailWorksOnceFor: 'このリンクは1回のみ有効で、有効期間は{{duration}}です。',
  mailWarning: 'リンクがあれば誰でもあなたとしてログインできるため、このメッセージは転送しないでください。',

  codeMailSubject: '{{appName}}へのログイン',
  codeMailIntro: 'または、ログインをリクエストしたページで次のコードを入力してください。',
  codeMailTerms: 'リンクまたはコードのどちらかを、{{duration}}以内に1回だけ使用できます。',
  codeMailWarning:
    'どちらも絶対に他人に教えないでください。ログインをリクエストしていない場合は、このメッセージを無視してください。',
  sms: '{{appName}}にログイン: {{link}}',
  codeSms: '{{appName}}のコード: {{code}}\n{{link}}',
  support: 'ヘルプ',

  goHome: '{{appName}}へ移動',
  goOn: 'サイトへ進む',
  goToLogin: '別の方法でログイン',
  stay: '現在のアカウントのままにする',
  tryAgain: 'もう一度試す',
  openYourLink: 'ログインするには、メッセージ内のリンクを開いてください。',

  invalidTitle: 'このリンクは使用できません',
  invalidBody:
    'リンクの一部が欠けている可能性があります。メッセージからもう一度開くか、リンク全体をブラウザにコピーしてください。',
  crossSiteTitle: 'リクエストを中止しました',
  crossSiteBody: '別のサイトからのリクエストだったため、何も変更されていません。',
  nothingHereTitle: 'ページが見つかりません',
  unavailableTitle: '現在この操作はできません',
  unavailableBody: 'こちら側で問題が発生しています。数秒後にもう一度お試しください。',

  continueTitle: '準備ができました',
  continueBody: '{{appName}}にログインするには、ボタンを押してください。',
  continueOnce: 'このリンクは1回のみ有効です。',
  continueButton: 'ログイン',

  switchTitle: 'アカウントを切り替えますか？',
  switchBody:
    '現在ログイン中のアカウントとは別のアカウントにログインしようとしています。切り替えると、現在のアカウントからログアウトします。',
  switchButton: 'アカウントを切り替える',
  otherAccount: 'このリンクは、現在ログイン中のアカウントとは別のアカウント用です。',
  currentAccount: 'ログイン中: {{address}}',
  newAccount: 'もう一方のアカウント: {{address}}',

  expiredTitle: 'このリンクは有効期限が切れています',
  expiredBody: 'アカウントを保護するため、リンクには有効期限があります。',
  spentTitle: 'このリンクは使用済みです',
  spentBody: 'アカウントを保護するため、リンクは1回のみ有効です。',
  revokedTitle: 'このリンクは無効になりました',
  revokedBody:
    'アカウントを保護するために取り消されました。より新しいメッセージを使うか、通常の方法でログインしてください。',
  usualWay: 'このまま進んで、通常の方法でログインすることもできます。',

  resendOffer: '{{address}} に新しいリンクをお送りできます。',
  resendButton: '新しいリンクを受け取る',
  resentTitle: '新しいリンクを送信しています',
  resentBody: '{{address}} 宛てに送信しています。',
  lookInSpam: '1分たっても届かない場合は、迷惑メールフォルダをご確認ください。',
  alreadySentTitle: '新しいリンクは送信済みです',
  alreadySentBody: '{{address}} 宛ての最新のメッセージをご確認ください。',
  notSentTitle: '新しいリンクは送信されていません',
  notSentLimit: '{{address}} への新しいリンクの送信頻度には制限があり、少し前にもリクエストがありました。',
  notSentFailed: '送信を試みましたが、{{address}} 宛てのメッセージを送信できませんでした。',
  askAgainWhen: '{{when}}にもう一度リクエストできます。',
  askAgainButton: 'もう一度リクエスト',

  codeTitle: 'コードを入力してください',
  codeBody:
    '{{address}} のアカウントがある場合は、メッセージが届きます。記載のコードをここに入力するか、リンクを開いてください。',
  codeLabel: '8桁のコード',
  codeWrong: 'コードが正しくありません。最新のメッセージのコードを使用してください。',
  codeMalformed: 'コードは8桁です。ご確認ください。',
  codeExpiredTitle: 'このコードは有効期限が切れています',
  codeSpentTitle: 'このコードまたはリンクは使用済みです',
  codeRevokedTitle: 'このコードは無効になりました',
  codeStartAgain: 'サイトに戻り、新しいコードをリクエストしてください。',
  codeTriesTitle: 'コードの誤りが多すぎます',
  codeTriesBody: 'ここではこれ以上コードを入力できません。メッセージ内のリンクは、有効期限まで引き続き使用できます。',

  welcomeTitle: 'ログインしています',
  welcomeBody: '{{user}} としてログインしています。',
  nobodyTitle: '誰もログインしていません',
  logoutTitle: 'ログアウトしますか？',
  logoutBody: '{{appName}}からログアウトするには、ボタンを押してください。',
  logoutButton: 'ログアウト',
  logoutFailedTitle: 'まだログインしたままです',
  loggedOutTitle: 'ログアウトしました',
  loggedOutBody: 'このページは閉じてかまいません。',
};
