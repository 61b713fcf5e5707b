import type { Catalog } from './en';

export const FRENCH: Catalog = {
  mailSubject: 'Votre lien pour {{appName}}',
  mailIntro: 'Ouvrez ce lien pour vous connecter à {{appName}}\u00a0:',
  mailButton: 'Se connecter',
  mailWorksOnce: 'Il ne fonctionne qu’une fois.',
  mailWorksFor: 'Il est valable {{duration}}.',
  mailWorksOnceFor: 'Il ne fonctionne qu’une fois et est valable {{duration}}.',
  mailWarning: 'Toute personne qui l’a peut se connecter à votre place\u00a0: ne transférez pas ce message.',

  codeMailSubject: 'Connexion à {{appName}}',
  codeMailIntro: 'Ou saisissez ce code sur la page où vous avez demandé à vous connecter\u00a0:',
  codeMailTerms: 'Utilisez le lien ou le code, une seule fois, sous {{duration}}.',
  codeMailWarning: 'Ne les donnez jamais à personne. Si vous n’avez pas demandé à vous connecter, ignorez ce message.',
  sms: 'Connectez-vous à {{appName}} : {{link}}',
  codeSms: 'Code {{appName}} : {{code}}\n{{link}}',
  support: 'Obtenir de l’aide',

  goHome: 'Aller sur {{appName}}',
  goOn: 'Continuer vers le site',
  goToLogin: 'Se connecter autrement',
  stay: 'Rester sur le compte actuel',
  tryAgain: 'Réessayer',
  openYourLink: 'Pour vous connecter, ouvrez le lien de votre message.',

  invalidTitle: 'Ce lien ne fonctionne pas',
  invalidBody:
    'Il en manque peut-être une partie. Rouvrez-le depuis votre message, ou copiez le lien entier dans votre navigateur.',
  crossSiteTitle: 'Nous avons bloqué cette demande',
  crossSiteBody: 'Cette demande venait d’un autre site. Rien n’a donc été modifié.',
  nothingHereTitle: 'Il n’y a rien ici',
  unavailableTitle: 'Impossible pour le moment',
  unavailableBody: 'Le problème vient de chez nous. Veuillez réessayer dans quelques secondes.',

  continueTitle: 'Quand vous voulez',
  continueBody: 'Appuyez sur le bouton pour vous connecter à {{appName}}.',
  continueOnce: 'Ce lien ne fonctionne qu’une fois.',
  continueButton: 'Se connecter',

  switchTitle: 'Changer de compte\u00a0?',
  switchBody: 'Vous allez vous connecter à un autre compte que celui qui est connecté ici. Ce dernier sera déconnecté.',
  switchButton: 'Changer de compte',
  otherAccount: 'Ce lien est destiné à un autre compte que celui qui est connecté ici.',
  currentAccount: 'Compte connecté\u00a0: {{address}}',
  newAccount: 'L’autre compte\u00a0: {{address}}',

  expiredTitle: 'Ce lien a expiré',
  expiredBody: 'Les liens ont une durée limitée, pour protéger votre compte.',
  spentTitle: 'Ce lien a déjà été utilisé',
  spentBody: 'Il ne fonctionne qu’une fois, pour protéger votre compte.',
  revokedTitle: 'Ce lien ne fonctionne plus',
  revokedBody:
    'Il a été annulé pour protéger le compte. Utilisez un message plus récent, ou connectez-vous comme d’habitude.',
  usualWay: 'Vous pouvez tout de même continuer et vous connecter comme d’habitude.',

  resendOffer: 'Nous pouvons en envoyer un nouveau à {{address}}.',
  resendButton: 'M’envoyer un nouveau lien',
  resentTitle: 'Un nouveau lien est en route',
  resentBody: 'Nous l’envoyons à {{address}}.',
  lookInSpam: 'Si vous ne recevez rien d’ici une minute, regardez dans vos courriers indésirables.',
  alreadySentTitle: 'Nous avons déjà envoyé un nouveau lien',
  alreadySentBody: 'Cherchez le dernier message envoyé à {{address}}.',
  notSentTitle: 'Aucun nouveau lien n’a été envoyé',
  notSentLimit:
    'Nous limitons la fréquence des nouveaux liens envoyés à {{address}}, et un lien a été demandé récemment.',
  notSentFailed: 'Nous avons essayé, mais le message à {{address}} n’a pas pu être envoyé.',
  askAgainWhen: 'Vous pourrez redemander {{when}}.',
  askAgainButton: 'Redemander',

  codeTitle: 'Saisissez votre code',
  codeBody:
    'Si un compte existe pour {{address}}, un message est en route. Saisissez son code ici, ou ouvrez son lien.',
  codeLabel: 'Code à 8 chiffres',
  codeWrong: 'Ce code est incorrect. Utilisez celui du dernier message.',
  codeMalformed: 'Le code comporte 8 chiffres. Veuillez le vérifier.',
  codeExpiredTitle: 'Ce code a expiré',
  codeSpentTitle: 'Ce code ou son lien a déjà été utilisé',
  codeRevokedTitle: 'Ce code ne fonctionne plus',
  codeStartAgain: 'Retournez sur le site et demandez-en un nouveau.',
  codeTriesTitle: 'Trop de codes incorrects',
  codeTriesBody:
    'Il n’est plus possible d’essayer de code ici. Le lien de votre message fonctionne jusqu’à son expiration.',

  welcomeTitle: 'Votre session est ouverte',
  welcomeBody: 'Session ouverte en tant que {{user}}.',
  nobodyTitle: 'Personne n’est connecté',
  logoutTitle: 'Se déconnecter\u00a0?',
  logoutBody: 'Appuyez sur le bouton pour vous déconnecter de {{appName}}.',
  logoutButton: 'Se déconnecter',
  logoutFailedTitle: 'Votre session est toujours ouverte',
  loggedOutTitle: 'Votre session est fermée',
  loggedOutBody: 'Vous pouvez fermer cette page.',
};
